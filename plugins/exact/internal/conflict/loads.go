package conflict

import "math/big"

// GCD returns the greatest common divisor of two amounts that are not negative.
func GCD(a, b int64) int64 {
	for b != 0 {
		a, b = b, a%b
	}
	return a
}

// DivideOut divides amounts, none negative, by their greatest common divisor
// and returns it, or 1 if all are 0.
func DivideOut(amounts []int64) int64 {
	var divisor int64
	for _, amount := range amounts {
		divisor = GCD(amount, divisor)
		if divisor == 1 {
			return 1
		}
	}
	divisor = max(1, divisor)
	for i := range amounts {
		amounts[i] /= divisor
	}
	return divisor
}

// SimplifyLoads replaces loads by smaller whole numbers, and returns a capacity
// under which exactly the same sets of choices fit. Loads that all fit become 0.
//
// Loads such as 451.15 and 902.3 are often whole units with a little noise.
// Counting in units then gives a much tighter relaxation.
func SimplifyLoads(loads []int64, capacity int64) int64 {
	var total, least, divisor int64
	for _, load := range loads {
		if load > 0 && (least == 0 || load < least) {
			least = load
		}
		total += load
		divisor = GCD(load, divisor)
	}
	if total <= capacity {
		clear(loads)
		return 0
	}
	// The common divisor always serves as a unit. The least load is better, if it does.
	unit, units := divisor, capacity/divisor
	if least > divisor {
		coarseUnits, exact := countInUnits(loads, capacity, least)
		if exact {
			unit, units = least, coarseUnits
		}
	}
	for i, load := range loads {
		loads[i] = (load + unit/2) / unit
	}
	return units
}

// countInUnits rounds each load to a number of units. With sizes per unit from
// low to high, k units weigh from k·low to k·high. So if capacity/low and
// capacity/high have the same whole part, that many units fit and no more.
func countInUnits(loads []int64, capacity, unit int64) (units int64, exact bool) {
	units = -1
	var product, factor big.Int
	for _, load := range loads {
		if load == 0 {
			continue
		}
		count := (load + unit/2) / unit
		product.Mul(product.SetInt64(capacity), factor.SetInt64(count))
		fitting := product.Quo(&product, factor.SetInt64(load)).Int64()
		if units >= 0 && fitting != units {
			return 0, false
		}
		units = fitting
	}
	return units, true
}
