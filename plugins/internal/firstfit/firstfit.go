// Package firstfit holds the greedy pass that the greedy block and QAOA's
// baselines share.
package firstfit

import (
	"cmp"
	"context"
	"slices"

	"smpprun/core"
)

// HeaviestFirst is [core.FirstFit] by falling weight. Equal choices keep their order.
func HeaviestFirst(ctx context.Context, p *core.Problem) (core.Bits, error) {
	order := make([]int32, len(p.Choices))
	for i := range order {
		order[i] = int32(i)
	}
	slices.SortStableFunc(order, func(a, b int32) int { return cmp.Compare(p.Choices[b].Weight, p.Choices[a].Weight) })
	return core.FirstFit(ctx, p, order)
}
