package core

import (
	"bytes"
	"encoding/csv"
	"encoding/json"
	"fmt"
)

// exportVersion is raised whenever the exported files change their meaning.
const exportVersion = 1

// Export returns files for other tools, by the ending of their names.
//
// "qubo.json" and "ising.json" are read by dimod's
// BinaryQuadraticModel.from_serializable. The spins are dimod's, s = 2x − 1,
// so a choice that is taken is +1. "variables.csv" says what each variable
// stands for, and lists the choices that are fixed or dropped and have none.
func (m *Model) Export() (map[string][]byte, error) {
	q := m.QUBO
	ising := q.Ising()
	for i, h := range ising.H {
		ising.H[i] = 0 - h // Z = −s. Unlike −h, this gives no −0.
	}
	info := dimodInfo{Version: exportVersion, Hash: q.Hash(), Inexact: m.Inexact}
	binary, err := dimodModel("BINARY", info, q.Offset, q.Linear, q.Quadratic)
	if err != nil {
		return nil, err
	}
	spin, err := dimodModel("SPIN", info, ising.Offset, ising.H, ising.J)
	if err != nil {
		return nil, err
	}
	var variables bytes.Buffer
	if err := csv.NewWriter(&variables).WriteAll(m.variableRows()); err != nil {
		return nil, err
	}
	return map[string][]byte{"qubo.json": binary, "ising.json": spin, "variables.csv": variables.Bytes()}, nil
}

type dimodInfo struct {
	Version int    `json:"smpprun_export"`
	Hash    string `json:"qubo_hash"`
	Inexact string `json:"inexact,omitempty"`
}

// dimodModel writes dimod's schema 3.0.0. A variable's label is its number.
func dimodModel(vartype string, info dimodInfo, offset float64, linear []float64, terms []Term) ([]byte, error) {
	labels := make([]int, len(linear))
	for i := range labels {
		labels[i] = i
	}
	heads := make([]int32, len(terms))
	tails := make([]int32, len(terms))
	biases := make([]float64, len(terms))
	for k, t := range terms {
		heads[k] = t.I
		tails[k] = t.J
		biases[k] = t.Bias
	}
	data, err := json.Marshal(map[string]any{
		"type": "BinaryQuadraticModel", "version": map[string]string{"bqm_schema": "3.0.0"}, "info": info,
		"use_bytes": false, "index_type": "int32", "bias_type": "float64",
		"num_variables": len(linear), "num_interactions": len(terms),
		"variable_labels": labels, "variable_type": vartype,
		"offset": offset, "linear_biases": append([]float64{}, linear...),
		"quadratic_head": heads, "quadratic_tail": tails, "quadratic_biases": biases,
	})
	if err != nil {
		return nil, fmt.Errorf("cannot write the model for dimod: %w", err)
	}
	return append(data, '\n'), nil
}
