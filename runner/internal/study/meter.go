package study

import (
	"fmt"
	"slices"

	"github.com/hashicorp/hcl/v2"
	"github.com/hashicorp/hcl/v2/hclsyntax"
	"github.com/zclconf/go-cty/cty"
)

// maxIterations bounds one evaluation, since a few short lines can describe an endless one.
const maxIterations = 5_000_000

// bytesPerFault covers a diagnostic, of which a loop may make one in each iteration.
const bytesPerFault = 2 << 10

// A meter counts the iterations and the memory of one evaluation at a time.
type meter struct {
	memory     *account
	running    bool
	iterations int
	// taken is the memory of the values in use.
	taken int64
	// shortage stays until the next evaluation, since try and can would hide it.
	shortage error
}

// A tap is an expression whose values are shown to a function.
type tap struct {
	hclsyntax.Expression
	see func(cty.Value)
}

func (t tap) Value(ctx *hcl.EvalContext) (cty.Value, hcl.Diagnostics) {
	value, diagnostics := t.Expression.Value(ctx)
	t.see(value)
	return value, diagnostics
}

// tapped puts a tap on the expression in a slot until undo is called. HCL's
// analysis of references does not see through taps, so they cannot stay.
func tapped(slot *hclsyntax.Expression, see func(cty.Value)) (undo func()) {
	inner := *slot
	*slot = tap{inner, see}
	return func() { *slot = inner }
}

// A counted is an expression whose value counts as memory, so many times over.
// Whatever else its evaluation took is garbage by then.
type counted struct {
	hclsyntax.Expression
	meter *meter
	times int64
}

func (c counted) Value(ctx *hcl.EvalContext) (cty.Value, hcl.Diagnostics) {
	m := c.meter
	before := m.taken
	value, diagnostics := c.Expression.Value(ctx)
	m.taken = before
	size := c.times*sizeOf(value, m.memory.room()) + int64(len(diagnostics))*bytesPerFault
	if err := m.take(size); err != nil {
		panic(m) // HCL has no other way out of a loop.
	}
	return value, diagnostics
}

// nodesOf returns the nodes of one type in a tree, outermost first.
func nodesOf[T hclsyntax.Node](root hclsyntax.Node) []T {
	var nodes []T
	_ = hclsyntax.VisitAll(root, func(node hclsyntax.Node) hcl.Diagnostics {
		match, ok := untapped(node).(T)
		if ok {
			nodes = append(nodes, match)
		}
		return nil
	})
	return nodes
}

func untapped(node hclsyntax.Node) hclsyntax.Node {
	outer, isTap := node.(tap)
	if isTap {
		return untapped(outer.Expression)
	}
	return node
}

// run evaluates an expression, and gives up past maxIterations or the memory budget.
func (m *meter) run(expr hclsyntax.Expression, ctx *hcl.EvalContext) (value cty.Value, diagnostics hcl.Diagnostics) {
	*m = meter{memory: m.memory, running: true}
	undos := m.attach(expr)
	defer func() {
		cause := recover()
		m.running = false
		for _, undo := range undos {
			undo()
		}
		fault := m.fault(cause)
		if fault != nil {
			fault.Subject = expr.Range().Ptr()
			value = cty.DynamicVal
			diagnostics = hcl.Diagnostics{fault}
		}
	}()
	return expr.Value(ctx)
}

// fault says why an evaluation was given up, or is nil. cause is that of a panic, if there was one.
func (m *meter) fault(cause any) *hcl.Diagnostic {
	fault := &hcl.Diagnostic{Severity: hcl.DiagError, Summary: "Expression cannot be evaluated"}
	switch {
	case m.iterations > maxIterations:
		fault.Detail = fmt.Sprintf("Its loops pass the limit of %d iterations.", maxIterations)
	case m.shortage != nil:
		fault.Summary = "Not enough memory"
		fault.Detail = fmt.Sprintf("With this, the study %v; raise --memory.", m.shortage)
	case cause != nil:
		fault.Detail = fmt.Sprintf("%v.", cause)
	default:
		return nil
	}
	return fault
}

// attach puts the meter on each place where values pile up: the elements of a
// loop, the parts of a template, and the arguments of a call.
func (m *meter) attach(expr hclsyntax.Expression) (undos []func()) {
	count := func(slot *hclsyntax.Expression, times int64) {
		inner := *slot
		if inner != nil {
			*slot = counted{inner, m, times}
			undos = append(undos, func() { *slot = inner })
		}
	}
	for _, node := range nodesOf[hclsyntax.Expression](expr) {
		switch node := node.(type) {
		case *hclsyntax.ForExpr:
			undos = append(undos, tapped(&node.CollExpr, m.countIterations))
			count(&node.KeyExpr, 1)
			count(&node.ValExpr, 1)
			count(&node.CondExpr, 0)
		case *hclsyntax.TemplateExpr:
			for i := range node.Parts {
				count(&node.Parts[i], 1)
			}
		case *hclsyntax.FunctionCallExpr:
			for i := range node.Args {
				count(&node.Args[i], growth(node.Name))
			}
		}
	}
	return undos
}

// growth is how many times larger than its arguments a function's result may be.
// The functions that multiply, such as grid, ask for their memory themselves.
func growth(function string) int64 {
	if slices.Contains([]string{"split", "regexall", "csvdecode", "jsondecode"}, function) {
		return bytesPerValue // Each character may become a value.
	}
	return 1
}

// countIterations is told of each collection that a loop is about to go through.
func (m *meter) countIterations(collection cty.Value) {
	m.iterations += max(0, length(collection))
	if m.iterations > maxIterations {
		panic(m)
	}
}

// take asks for memory for values that are about to be made. It grants anything
// outside an evaluation, where a check is explained from the parts of one that fitted.
func (m *meter) take(bytes int64) error {
	if !m.running {
		return nil
	}
	m.taken += bytes
	if m.shortage == nil {
		m.shortage = m.memory.afford(m.taken)
	}
	return m.shortage
}
