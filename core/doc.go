// Package core is the science of satellite mission planning, free of study
// files and of any one solver.
//
// Data flows one way. A [Format] reads a file into a [Problem], the integer
// program, whose constraints its [View] shows. An [Instance] of SPOT5's kind can
// also be cut down with [Reduce] or made up with [Generate], and then compiled. An
// [Encoder] turns a problem into a [Model] around a [QUBO]. A [Solver] returns
// [Samples], which [Count] tallies and [Tally.Score] scores against the optimum.
//
// A mission and a [WeightedGraph] compile to problems too, through
// [CompileMission] and [WeightedGraph.Compile]. Those have [Features], and go only
// to solvers that understand them.
//
// This package holds the types and interfaces that plugins see. The text of .spot
// files is the business of internal/spot, the terms of a QUBO that of
// internal/encoder, and presolve that of internal/packing.
//
// The formulas are those of Makarov et al., "Quantum Optimization Methods for
// Satellite Mission Planning", arXiv:2404.05516, here called the paper.
package core
