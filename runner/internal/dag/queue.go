package dag

import (
	"container/heap"
	"math/bits"
)

// readyNodes are the nodes that wait for a worker. There is a queue for each
// power of two of memory, so that a node that fits is found without a scan.
type readyNodes [65]queue

func (r *readyNodes) push(n *Node) { heap.Push(&r[bits.Len64(uint64(n.Memory))], n) }

// pop removes and returns the most pressing node that needs at most so much
// memory, or nil.
func (r *readyNodes) pop(memory int64) *Node {
	var best *queue
	for i := range r {
		q := &r[i]
		if q.Len() == 0 || q.first().Memory > memory {
			continue
		}
		if best == nil || q.first().before(best.first()) {
			best = q
		}
	}
	if best == nil {
		return nil
	}
	return heap.Pop(best).(*Node)
}

func (n *Node) before(other *Node) bool {
	switch {
	case n.Urgent != other.Urgent:
		return n.Urgent
	case n.chain != other.chain:
		return n.chain > other.chain
	}
	return n.order < other.order
}

// A queue is a heap with the most pressing node first.
type queue []*Node

func (q queue) first() *Node { return q[0] }

func (q queue) Len() int           { return len(q) }
func (q queue) Less(i, j int) bool { return q[i].before(q[j]) }
func (q queue) Swap(i, j int)      { q[i], q[j] = q[j], q[i] }
func (q *queue) Push(n any)        { *q = append(*q, n.(*Node)) }

func (q *queue) Pop() any {
	last := (*q)[len(*q)-1]
	*q = (*q)[:len(*q)-1]
	return last
}
