package pipeline

import (
	"context"
	"errors"
	"fmt"
	"strings"
	"sync"
	"time"

	"smpprun/core"
	"smpprun/core/budget"
	"smpprun/runner/internal/cache"
)

// An outside encoder is a program. It runs once for each instance, and its answer
// is kept, so that every job sees the same QUBO even if the program is random.

// errNotYetKnown marks a model whose program a command may not start.
var errNotYetKnown = errors.New("its program has yet to run")

// An answer is a model that an outside encoder made.
type answer struct {
	// payload returns it as [cache.EncodeModel] wrote it.
	payload func() ([]byte, error)
	// seconds is how long the program ran.
	seconds float64
}

func inMemory(payload []byte) func() ([]byte, error) {
	return func() ([]byte, error) { return payload, nil }
}

// encode calls the built-in encoder, or decodes an outside one's answer.
func (m *Model) encode(ctx context.Context, problem *core.Problem) (*core.Model, error) {
	if m.answer == nil {
		return m.encoding.EncodeContext(ctx, problem)
	}
	payload, err := m.answer.payload()
	if err != nil {
		return nil, err
	}
	// The terms are held as text, as they are decoded, and as the QUBO has them.
	if err := budget.Take(ctx, 4*int64(len(payload))); err != nil {
		return nil, err
	}
	return cache.DecodeModel(payload, problem)
}

// answerInputs is the text whose hash is the key of an outside encoder's answer.
func (m *Model) answerInputs() string {
	var text strings.Builder
	fmt.Fprintf(&text, "encode 1\ninstance %s\n", m.instance.Problem.Hash())
	text.WriteString(m.encoding.Keyed())
	fmt.Fprintf(&text, "fingerprint %s\n", cache.Hash(m.encoding.Traits().Fingerprint))
	fmt.Fprintf(&text, "place %q\n", placeOf(m.encoding.Encoder))
	return text.String()
}

// fetchAnswer gets the answer of a model's outside encoder, from the cache or
// from the program. It does nothing for the built-in encoder.
func (p *Plan) fetchAnswer(ctx context.Context, m *Model) error {
	if m.encoding.Traits().Command == nil {
		return nil
	}
	inputs := m.answerInputs()
	key := cache.KeyOf(inputs)
	// Equal instances wait for each other, and so get one answer between them.
	turn, _ := p.answering.LoadOrStore(key, new(sync.Mutex))
	turn.(*sync.Mutex).Lock()
	defer turn.(*sync.Mutex).Unlock()
	entry := p.findAnswer(m, key)
	if entry == nil && p.StartNoProgram {
		return errNotYetKnown
	}
	stored := entry != nil
	if entry == nil {
		var err error
		entry, err = m.askEncoder(ctx, inputs)
		if err != nil {
			return err
		}
		// A cache that takes nothing is reported by the jobs, which cannot do without it.
		stored = p.Cache != nil && p.Cache.Put(cache.Model, entry) == nil
	}
	m.answer = &answer{seconds: entry.Seconds, payload: inMemory(entry.Payload)}
	if entry.Skipped != "" {
		return core.Skip("%s", entry.Skipped)
	}
	if stored && len(entry.Payload) > maxHeldAnswer {
		m.answer.payload = p.fromCache(key, cache.Hash(string(entry.Payload)))
	}
	return nil
}

// maxHeldAnswer is the size above which an answer is read again when it is needed.
const maxHeldAnswer = 64 << 10

// fromCache reads an answer again, and makes sure that it is still the same.
func (p *Plan) fromCache(key cache.Key, hash string) func() ([]byte, error) {
	return func() ([]byte, error) {
		entry, err := p.Cache.Get(cache.Model, key)
		if entry == nil || cache.Hash(string(entry.Payload)) != hash {
			return nil, errors.Join(errors.New("the encoder's answer has gone from the cache; apply the study again"), err)
		}
		return entry.Payload, nil
	}
}

// findAnswer returns the cached answer, unless something that its program read has changed.
func (p *Plan) findAnswer(m *Model, key cache.Key) *cache.Entry {
	entry := p.recall(cache.Model, key, m.name()+" will be encoded again")
	if entry == nil {
		return nil
	}
	audit := auditOf(m.encoding.Encoder, entry.Read)
	if audit.Changed != "" {
		return nil
	}
	p.warnOfDoubt(m.encoding.Config, audit.Doubt)
	if !p.StartNoProgram {
		p.Cache.Touch(cache.Model, key)
	}
	return entry
}

// askEncoder runs the program, and returns a new entry with its answer.
func (m *Model) askEncoder(ctx context.Context, inputs string) (*cache.Entry, error) {
	needy, hasNeeds := m.encoding.Encoder.(core.Preflighter)
	if hasNeeds {
		if err := needy.Preflight(ctx); err != nil {
			return nil, err
		}
	}
	problem, err := m.instance.Whole(ctx)
	if err != nil {
		return nil, err
	}
	entry := &cache.Entry{Inputs: inputs, Name: "encode " + m.name()}
	defer measure(time.Now(), &entry.Seconds)
	model, err := m.encoding.EncodeContext(ctx, problem)
	if model != nil {
		entry.Read = model.Read
	}
	skip, isSkip := errors.AsType[*core.SkipError](err)
	if isSkip && !isShortage(err) { // A lack of memory is this machine's, and so is not cached.
		entry.Skipped = skip.Reason
		return entry, nil
	}
	if err != nil {
		return nil, err
	}
	entry.Payload, err = cache.EncodeModel(model)
	return entry, err
}

// packAnswer adds an outside encoder's answer to the files for a worker, and returns its name.
func (m *Model) packAnswer(files map[string][]byte) (string, error) {
	name := cache.Hash(m.Hash+m.planHash) + ".model"
	if files[name] != nil {
		return name, nil
	}
	var err error
	files[name], err = m.answer.payload()
	return name, err
}

// An Unencoded is an outside encoder whose QUBOs, and so whose jobs, are not all known yet.
type Unencoded struct {
	Encoding  string   `json:"encoding"`
	Command   []string `json:"command"`
	Instances int      `json:"instances"`
}

// listUnencoded sums up the models that are not yet known.
func (p *Plan) listUnencoded() {
	position := map[string]int{}
	for _, in := range p.Instances {
		for _, m := range in.Models {
			if !m.unknown {
				continue
			}
			i, listed := position[m.encoding.Name]
			if !listed {
				i = len(p.Unencoded)
				position[m.encoding.Name] = i
				p.Unencoded = append(p.Unencoded, Unencoded{Encoding: m.encoding.Name, Command: m.encoding.Traits().Command})
			}
			p.Unencoded[i].Instances++
		}
	}
}
