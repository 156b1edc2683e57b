package report

import (
	"slices"
	"strconv"
	"strings"

	"smpprun/core"
	"smpprun/report/internal/analysis"
	"smpprun/report/internal/phrase"
)

// This file alone reads facts out of text. Cache entries and lock files of
// format 1 hold only names, and so may a Study that a program fills by hand.

const repaired = "repaired"

// readVariant understands the names "p=3", "repaired" and "p=3+repaired".
func readVariant(name string) analysis.Variant {
	variant := analysis.Variant{Name: name, Branch: name}
	variant.Repaired = name == repaired || strings.HasSuffix(name, "+"+repaired)
	rest, layered := strings.CutPrefix(name, "p=")
	if !layered {
		return variant
	}
	digits, branch, _ := strings.Cut(rest, "+")
	layers, err := strconv.Atoi(digits)
	if err == nil && layers > 0 {
		variant.Layers = layers
		variant.Branch = branch
	}
	return variant
}

// readEmbeddings returns the rows of the tables named "embeddings".
func readEmbeddings(tables []core.Table) []analysis.Embedding {
	var embeddings []analysis.Embedding
	for _, t := range tables {
		if t.Name != "embeddings" {
			continue
		}
		for _, row := range t.Rows {
			embedding := analysis.Embedding{
				PhysicalQubits:     readCell(t, row, "physical_qubits"),
				LongestChain:       readCell(t, row, "longest_chain"),
				ChainBreakFraction: readCell(t, row, "chain_break_fraction"),
			}
			if embedding.PhysicalQubits != nil {
				embeddings = append(embeddings, embedding)
			}
		}
	}
	return embeddings
}

func readCell(t core.Table, row []string, column string) *float64 {
	place := slices.Index(t.Columns, column)
	if place < 0 || place >= len(row) {
		return nil
	}
	return readNumber(row[place])
}

// readNumber returns nil for text that is no number.
func readNumber(text string) *float64 {
	x, isNumber := phrase.ParseNumber(text)
	if !isNumber {
		return nil
	}
	return new(x)
}

func readSetting(s Setting) analysis.Setting {
	return analysis.Setting{
		Name: s.Name, Value: s.Value, Changed: s.Changed,
		Number: readNumber(s.Value),
		Off:    s.Value == "0" || s.Value == "false",
	}
}

// readWarning splits a warning of the form "place: cause".
func readWarning(text string) analysis.Warning {
	place, cause, placed := strings.Cut(text, ": ")
	if !placed {
		return analysis.Warning{Cause: text}
	}
	return analysis.Warning{Place: place, Cause: cause}
}
