package mip

import (
	"bytes"
	"fmt"

	"smpprun/core"
)

// header is the comment that opens a file. Its number is the layout's version.
func (m *Model) header() string {
	return "smpprun model 1: " + m.Title
}

// LP returns the model in CPLEX's LP format.
func (m *Model) LP() []byte {
	var out bytes.Buffer
	term := func(i int, coefficient float64, column int) {
		// Some readers take no more than 255 characters a line.
		if i > 0 && i%4 == 0 {
			out.WriteString("\n ")
		}
		if i > 0 {
			out.WriteString(" +")
		}
		if coefficient != 1 {
			out.WriteString(" " + core.FormatNumber(coefficient))
		}
		out.WriteString(" " + m.Names[column])
	}
	fmt.Fprintf(&out, "\\ %s\nMaximize\n value:", m.header())
	for v, weight := range m.Weights {
		term(v, weight, v)
	}
	out.WriteString("\nSubject To\n")
	for _, row := range m.Rows {
		fmt.Fprintf(&out, " %s:", row.Name)
		for i, v := range row.Columns {
			term(i, row.Coefficients[i], int(v))
		}
		fmt.Fprintf(&out, " <= %s\n", core.FormatNumber(row.Limit))
	}
	out.WriteString("Binaries\n")
	for _, name := range m.Names {
		fmt.Fprintf(&out, " %s\n", name)
	}
	out.WriteString("End\n")
	return out.Bytes()
}

// MPS returns the model in free MPS format. It minimises minus the value,
// because some readers, CBC among them, ignore a request to maximise.
func (m *Model) MPS() []byte {
	var out bytes.Buffer
	fmt.Fprintf(&out, "* %s\n* The objective is minus the plan's value.\nNAME smpp FREE\nROWS\n N minus_value\n", m.header())
	entries := make([][]byte, len(m.Names))
	for _, row := range m.Rows {
		fmt.Fprintf(&out, " L %s\n", row.Name)
		for i, v := range row.Columns {
			entries[v] = fmt.Appendf(entries[v], " %s %s %s\n", m.Names[v], row.Name, core.FormatNumber(row.Coefficients[i]))
		}
	}
	out.WriteString("COLUMNS\n MARKER 'MARKER' 'INTORG'\n")
	for v, name := range m.Names {
		fmt.Fprintf(&out, " %s minus_value %s\n%s", name, core.FormatNumber(-m.Weights[v]), entries[v])
	}
	out.WriteString(" MARKER 'MARKER' 'INTEND'\nRHS\n")
	for _, row := range m.Rows {
		fmt.Fprintf(&out, " RHS %s %s\n", row.Name, core.FormatNumber(row.Limit))
	}
	out.WriteString("BOUNDS\n")
	for _, name := range m.Names {
		fmt.Fprintf(&out, " UP BOUND %s 1\n", name)
	}
	out.WriteString("ENDATA\n")
	return out.Bytes()
}
