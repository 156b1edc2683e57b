package dwave

import (
	"errors"
	"slices"

	"smpprun/core"
	"smpprun/plugins/dwave/internal/chains"
	"smpprun/plugins/dwave/internal/emulator"
	"smpprun/plugins/dwave/internal/sapi"
)

// The values of the device setting.
const (
	advantage    = "advantage"
	advantage2   = "advantage2"
	hybridDevice = "hybrid"
)

// The values of the backend setting.
const (
	leapBackend     = "leap"
	emulatorBackend = "emulator"
)

const (
	defaultReads = 2000
	// defaultAnnealingTime is that of every published device, in microseconds.
	defaultAnnealingTime = 20
	defaultControlError  = 0.01
	defaultRounds        = 16
)

var devices = []string{advantage, advantage2, hybridDevice}

func (s *solver) Settings() []core.Setting {
	backends := []string{leapBackend, emulatorBackend}
	graphs := []string{"P16", "Z12", "Z6"}
	chainBreaks := []string{chains.Majority, chains.Zero, chains.Energy, chains.Discard}
	return []core.Setting{
		{Name: "device", Doc: "what solves; by default the block's label", Value: &s.device, OneOf: devices},
		{Name: "backend", Doc: "the paid service, or the offline emulator", Value: &s.backend, OneOf: backends},
		{Name: "graph", Doc: "the processor's graph; Z6 is the Advantage2 prototype's", Value: &s.graph, OneOf: graphs},
		{Name: "solver", Doc: `the name of a solver on Leap, or "NAME;graph_id=ID"`, Value: &s.solverName},
		{Name: "reads", Doc: "samples in a run", Value: &s.reads},
		{Name: "annealing_time", Doc: "microseconds for a read; by default the device's", Value: &s.annealingTime},
		{Name: "chain_strength", Doc: "the coupling within chains; by default uniform torque compensation", Value: &s.chainStrength},
		{Name: "chain_strength_prefactor", Doc: "the factor in uniform torque compensation", Value: &s.prefactor},
		{Name: "spin_reversal_transforms", Doc: "random gauges among which the reads are shared", Value: &s.transforms},
		{Name: "control_error", Doc: "the emulator's standard deviation of each scaled bias", Value: &s.controlError},
		{Name: "time_limit", Doc: "seconds for Leap's hybrid solver; by default its least", Value: &s.timeLimit},
		{Name: "rounds", Doc: "the emulated hybrid solver's budget", Value: &s.rounds},
		{Name: "resubmit", Doc: "pay again for a problem whose answer cannot be recovered", Value: &s.resubmit, Unkeyed: true},
		{Name: "chain_break", Doc: "the value of a chain whose qubits disagree", Value: &s.chainBreak, OneOf: chainBreaks},
		{Name: "anneal_schedule", Doc: "pairs of microseconds and s, in place of annealing_time", Value: &s.scheduleSetting},
		{Name: "parameters", Doc: "more parameters for the solver on Leap, by name", Value: &s.parameters},
		{Name: "embedding", Doc: `"each" repetition finds its own, all use one "shared", or a JSON file`, Value: &s.embeddingSetting},
	}
}

func (s *solver) Prepare(block core.Block) error {
	if s.device == "" {
		s.device = block.Label
	}
	if !slices.Contains(devices, s.device) {
		return core.BadSetting("device", `the block names no device: label it, as in dwave "advantage2" {}, `+
			`or set device to "advantage", "advantage2" or "hybrid"`)
	}
	processor, chosen := emulator.Devices()[s.graph]
	if !chosen {
		processor = emulator.Devices()[s.usualGraph()]
	}
	s.processor = processor
	err := s.check(block)
	s.normalise()
	return err
}

// usualGraph is the graph of a block that names none. Leap's hybrid solver used
// P16 at the time of the paper.
func (s *solver) usualGraph() string {
	if s.device == advantage2 {
		return "Z12"
	}
	return "P16"
}

// settingFaults gathers a block's mistakes, so that all are reported at once.
type settingFaults []error

func (f *settingFaults) addIf(bad bool, setting, format string, args ...any) {
	if bad {
		*f = append(*f, core.BadSetting(setting, format, args...))
	}
}

func (f *settingFaults) add(setting string, err error) {
	f.addIf(err != nil, setting, "%v", err)
}

// check refuses bad values, and settings that the device would ignore. Those of
// the other backend are allowed, so that one variable can switch a study over.
func (s *solver) check(block core.Block) error {
	var faults settingFaults
	if s.hybrid() {
		s.checkHybrid(block.Given, &faults)
	} else {
		s.checkAnnealer(block.Given, &faults)
		faults.add("anneal_schedule", s.readSchedule())
		faults.add("embedding", s.readEmbeddingFile(block))
	}
	s.checkParameters(&faults)
	_, err := sapi.ParseIdentity(s.solverName)
	faults.add("solver", err)
	faults.addIf(s.controlError < 0 || s.controlError > 1, "control_error", "must be from 0 to 1")
	return errors.Join(faults...)
}

func (s *solver) checkHybrid(given map[string]bool, faults *settingFaults) {
	ofAnnealers := []string{
		"reads", "annealing_time", "anneal_schedule", "spin_reversal_transforms",
		"embedding", "chain_strength", "chain_strength_prefactor", "chain_break",
	}
	for _, name := range ofAnnealers {
		faults.addIf(given[name], name, "the hybrid solver returns one sample and does its own annealing; remove this setting")
	}
	faults.addIf(given["time_limit"] && s.timeLimit <= 0, "time_limit", "must be a positive number of seconds")
	faults.addIf(s.rounds < 1 || s.rounds > 1e6, "rounds", "must be from 1 to 1000000")
}

func (s *solver) checkAnnealer(given map[string]bool, faults *settingFaults) {
	faults.addIf(given["time_limit"], "time_limit", "only the hybrid solver has a time limit; set reads or annealing_time")
	faults.addIf(given["rounds"], "rounds", "only the hybrid solver has rounds; set reads or annealing_time")
	faults.addIf(s.reads < 1 || s.reads > 1e7, "reads", "must be from 1 to 10000000")
	faults.addIf(s.transforms < 0 || s.transforms > max(1, s.reads),
		"spin_reversal_transforms", "must be from 0 to the number of reads")
	times := publishedAnnealingTimes
	faults.addIf(given["annealing_time"] && (s.annealingTime < times[0] || s.annealingTime > times[1]),
		"annealing_time", "must be from %v to %v microseconds", times[0], times[1])
	faults.addIf(given["chain_strength"] && (s.chainStrength <= 0 || s.chainStrength > 1e100),
		"chain_strength", "must be positive, and at most 1e100")
	faults.addIf(s.prefactor <= 0 || s.prefactor > 1e6,
		"chain_strength_prefactor", "must be positive, and at most 1000000")
	faults.addIf(given["chain_strength"] && given["chain_strength_prefactor"],
		"chain_strength_prefactor", "has no effect beside chain_strength; remove one of them")
	faults.addIf(s.device == advantage && s.processor.Name != "P16",
		"graph", `%s is a graph of advantage2; advantage has "P16"`, s.graph)
	faults.addIf(s.device == advantage2 && s.processor.Name == "P16",
		"graph", `P16 is the graph of advantage; advantage2 has "Z12" or "Z6"`)
}

// normalise resets the settings that change nothing on this backend, which then
// stay out of the cache key. Editing the emulator's settings must not make
// anyone pay again.
func (s *solver) normalise() {
	if len(s.parameterMap()) == 0 {
		s.parameters = nil
	}
	if !s.emulated() {
		s.controlError = defaultControlError
		s.rounds = defaultRounds
		if s.hybrid() {
			s.graph = ""
		}
		return
	}
	s.notEmulated = s.parameterNames()
	s.parameters = nil
	s.solverName = ""
	s.timeLimit = 0
	if s.graph == s.usualGraph() {
		s.graph = ""
	}
	if s.annealingTime == defaultAnnealingTime {
		s.annealingTime = 0
	}
}
