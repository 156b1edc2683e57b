// Package lists has the operations on slices that the report needs beyond those
// of package slices. All of them keep the order of the items.
package lists

// Head returns at most n items, and how many it left out.
func Head[T any](items []T, n int) (shown []T, more int) {
	n = min(n, len(items))
	return items[:n], len(items) - n
}

// Thin returns at most n items at even distances, with the first and the last.
func Thin[T any](items []T, n int) []T {
	if len(items) <= n {
		return items
	}
	picked := make([]T, n)
	for i := range picked {
		picked[i] = items[i*(len(items)-1)/(n-1)]
	}
	return picked
}

// Split cuts items into the fewest parts of at most n, all about as long.
func Split[T any](items []T, n int) [][]T {
	parts := make([][]T, (len(items)+n-1)/n)
	for i := range parts {
		partsLeft := len(parts) - i
		size := (len(items) + partsLeft - 1) / partsLeft
		parts[i] = items[:size]
		items = items[size:]
	}
	return parts
}

// GroupBy gathers the items of equal key, in order of appearance.
func GroupBy[T any, K comparable](items []T, key func(T) K) [][]T {
	var groups [][]T
	places := map[K]int{}
	for _, item := range items {
		k := key(item)
		place, known := places[k]
		if !known {
			place = len(groups)
			places[k] = place
			groups = append(groups, nil)
		}
		groups[place] = append(groups[place], item)
	}
	return groups
}

// Distinct returns the first item of each key.
func Distinct[T any, K comparable](items []T, key func(T) K) []T {
	seen := map[K]bool{}
	return Filter(items, func(item T) bool {
		k := key(item)
		isNew := !seen[k]
		seen[k] = true
		return isNew
	})
}

// Filter returns the items to keep, in a new slice.
func Filter[T any](items []T, keep func(T) bool) []T {
	var kept []T
	for _, item := range items {
		if keep(item) {
			kept = append(kept, item)
		}
	}
	return kept
}

// Map returns what convert makes of each item.
func Map[T, U any](items []T, convert func(T) U) []U {
	converted := make([]U, len(items))
	for i, item := range items {
		converted[i] = convert(item)
	}
	return converted
}

// Count returns how many items meet a condition.
func Count[T any](items []T, condition func(T) bool) int {
	count := 0
	for _, item := range items {
		if condition(item) {
			count++
		}
	}
	return count
}

// All reports whether every item meets a condition.
func All[T any](items []T, condition func(T) bool) bool {
	for _, item := range items {
		if !condition(item) {
			return false
		}
	}
	return true
}
