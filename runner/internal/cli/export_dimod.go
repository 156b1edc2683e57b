package cli

import (
	"bufio"
	"fmt"
	"io"
	"strconv"
	"strings"

	"smpprun/core"
	"smpprun/runner/internal/pipeline"
)

// writeSampleSet writes what dimod's SampleSet.from_serializable reads, in schema
// 3.2.0. It goes column by column, since the samples may not fit in memory.
func writeSampleSet(file io.Writer, set pipeline.SampleSet) error {
	out := bufio.NewWriter(file)
	labels := make([]string, set.Width)
	for i := range labels {
		labels[i] = strconv.Itoa(i)
	}
	fmt.Fprintf(out, `{"type":"SampleSet","version":{"sampleset_schema":"3.2.0"},"info":{"smpprun_export":1,"qubo_hash":%q},`, set.QUBOHash)
	fmt.Fprintf(out, `"num_variables":%d,"variable_labels":[%s],`, set.Width, strings.Join(labels, ","))
	fmt.Fprint(out, `"variable_type":"BINARY","sample_type":"int8","sample_packed":true,`)

	words := (set.Width + 31) / 32
	// array writes one value for each sample. moreShape follows the number of rows in its shape.
	array := func(name, dataType, moreShape string, value func(pipeline.Sample) string) (rows int) {
		fmt.Fprintf(out, `%q:{"type":"array","use_bytes":false,"data_type":%q,"data":[`, name, dataType)
		for sample := range set.Distinct {
			if rows > 0 {
				fmt.Fprint(out, ",")
			}
			fmt.Fprint(out, value(sample))
			rows++
		}
		fmt.Fprintf(out, `],"shape":[%d%s]}`, rows, moreShape)
		return rows
	}
	rows := array("sample_data", "uint32", fmt.Sprint(",", words), func(s pipeline.Sample) string { return packedRow(s.Bits, words) })
	fmt.Fprintf(out, `,"num_rows":%d,"vectors":{`, rows)
	array("energy", "float64", "", func(s pipeline.Sample) string { return core.FormatNumber(s.Energy) })
	fmt.Fprint(out, ",")
	array("num_occurrences", "int64", "", func(s pipeline.Sample) string { return strconv.Itoa(s.Count) })
	fmt.Fprint(out, ",")
	array("feasible", "bool", "", func(s pipeline.Sample) string { return strconv.FormatBool(s.Feasible) })
	fmt.Fprint(out, ",")
	array("value", "float64", "", func(s pipeline.Sample) string { return core.FormatNumber(s.Value) })
	fmt.Fprintln(out, "}}")
	return out.Flush()
}

// packedRow writes a sample as words of 32 bits, variable 0 being the lowest bit of the first.
func packedRow(bits core.Bits, words int) string {
	numbers := make([]string, words)
	for i := range numbers {
		word := uint32(bits[i/2] >> (32 * (i % 2)))
		numbers[i] = strconv.FormatUint(uint64(word), 10)
	}
	return "[" + strings.Join(numbers, ",") + "]"
}
