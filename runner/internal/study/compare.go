package study

import (
	"slices"

	"github.com/hashicorp/hcl/v2"
	"github.com/hashicorp/hcl/v2/hclsyntax"
	"github.com/zclconf/go-cty/cty"
	"github.com/zclconf/go-cty/cty/convert"
	"github.com/zclconf/go-cty/cty/function"
)

// equal differs from HCL's equality in reading a string as the number or bool
// that it is compared with. SPOT5's instances have numerals for names, so
// instance.name != 54 would otherwise hold for 54 too, without a word.
func equal(a, b cty.Value) cty.Value {
	if b.Type() == cty.String {
		a, b = b, a
	}
	if a.Type() == cty.String && b.Type().IsPrimitiveType() {
		converted, err := convert.Convert(a, b.Type())
		if err == nil {
			a = converted
		}
	}
	return a.Equals(b)
}

// equality makes the operation == or, if negated, !=.
func equality(negated, allowNull bool) *hclsyntax.Operation {
	side := function.Parameter{Type: cty.DynamicPseudoType, AllowUnknown: true, AllowDynamicType: true, AllowNull: allowNull}
	return &hclsyntax.Operation{Type: cty.Bool, Impl: function.New(&function.Spec{
		Params: []function.Parameter{side, side}, Type: function.StaticReturnType(cty.Bool),
		Impl: func(args []cty.Value, _ cty.Type) (cty.Value, error) {
			if negated {
				return equal(args[0], args[1]).Not(), nil
			}
			return equal(args[0], args[1]), nil
		},
	})}
}

// equalities holds the operations that replace == and != in a study. The strict
// ones refuse null as < and > do: an empty score is not "other than 0".
type equalities struct{ is, isNot, strictIs, strictIsNot *hclsyntax.Operation }

func newEqualities() equalities {
	return equalities{
		is:          equality(false, true),
		isNot:       equality(true, true),
		strictIs:    equality(false, false),
		strictIsNot: equality(true, false),
	}
}

// install replaces the operations throughout a study.
func (e equalities) install(body *hclsyntax.Body) {
	for _, op := range nodesOf[*hclsyntax.BinaryOpExpr](body) {
		is, isNot := e.is, e.isNot
		if readsScore(op.LHS) && !isNull(op.RHS) || readsScore(op.RHS) && !isNull(op.LHS) {
			is, isNot = e.strictIs, e.strictIsNot
		}
		switch op.Op {
		case hclsyntax.OpEqual:
			op.Op = is
		case hclsyntax.OpNotEqual:
			op.Op = isNot
		}
	}
}

// columnOf returns the column of an expression such as r.solver, or "".
func columnOf(expr hcl.Expression) string {
	read, ok := expr.(*hclsyntax.ScopeTraversalExpr)
	if !ok || len(read.Traversal) != 2 || slices.Contains([]string{"var", "local", "each", "instance"}, read.Traversal.RootName()) {
		return ""
	}
	column, _ := firstStep(read.Traversal[1:])
	return column
}

func readsScore(expr hcl.Expression) bool {
	return slices.Contains([]string{"feasible_rate", "optimal_rate", "expected_energy", "expected_ar", "best_ar", "best_value"}, columnOf(expr))
}

func isNull(expr hcl.Expression) bool {
	literal, ok := expr.(*hclsyntax.LiteralValueExpr)
	return ok && literal.Val.IsNull()
}
