package qaoa

// Beyond these limits, parts that share a row of capacity are simulated as one.
const (
	maxSharedRows = 4
	maxLoadLevels = 1 << 20
	maxLoadWork   = 1 << 27
)

// sharedLoads holds a load for each row that joins parts.
type sharedLoads [maxSharedRows]int64

// A sharing tells which rows of capacity join parts, and what it takes to
// combine the parts' outcomes by their loads.
type sharing struct {
	// sharedRows are places in rules.rows. costliestRow is the one among them
	// with the most distinct loads.
	sharedRows   []int
	costliestRow int
	// loadLevels bounds the distinct total loads, and loadWork the steps of
	// combining them. Both are zero if no row is shared.
	loadLevels, loadWork float64
}

func (s sharing) tooCostly() bool {
	return len(s.sharedRows) > maxSharedRows || s.loadLevels > maxLoadLevels || s.loadWork > maxLoadWork
}

// shareRows returns the sharing of parts with the given variables.
func (r *rules) shareRows(groups [][]int32) sharing {
	s := sharing{sharedRows: r.rowsBetween(groups)}
	if len(s.sharedRows) == 0 {
		return s
	}
	levels := func(sums []loadSums) float64 {
		product := 1.0
		for _, row := range s.sharedRows {
			product *= sums[row].bound(r.rows[row].room)
		}
		return product
	}
	all := make([]loadSums, len(r.rows))
	own := make([]loadSums, len(r.rows))
	for _, group := range groups {
		levelsBefore := levels(all)
		clear(own)
		for _, d := range r.loadedAmong(group) {
			own[d.row].add(d.load)
			all[d.row].add(d.load)
		}
		s.loadWork += float64(levelsBefore * levels(own))
	}
	s.loadLevels = levels(all)
	var mostLevels float64
	for _, row := range s.sharedRows {
		rowLevels := all[row].bound(r.rows[row].room)
		if rowLevels > mostLevels {
			s.costliestRow = row
			mostLevels = rowLevels
		}
	}
	return s
}

// rowsBetween returns the rows that have variables in more than one group.
func (r *rules) rowsBetween(groups [][]int32) []int {
	groupsOfRow := make([]int, len(r.rows))
	for _, group := range groups {
		counted := map[int]bool{}
		for _, d := range r.loadedAmong(group) {
			if !counted[d.row] {
				counted[d.row] = true
				groupsOfRow[d.row]++
			}
		}
	}
	var rows []int
	for row, count := range groupsOfRow {
		if count > 1 {
			rows = append(rows, row)
		}
	}
	return rows
}

// loadedAmong returns the decisions of those variables that a row limits.
func (r *rules) loadedAmong(variables []int32) []decision {
	var loaded []decision
	for _, variable := range variables {
		if int(variable) < len(r.decisions) && r.decisions[variable].load > 0 {
			loaded = append(loaded, r.decisions[variable])
		}
	}
	return loaded
}

// loadSums bounds how many distinct sums the subsets of some loads have.
type loadSums struct {
	total int64
	// divisor is the loads' greatest common one.
	divisor int64
	counts  map[int64]int64
	// selections is the product of count + 1 over the distinct loads, until it is large.
	selections int64
}

func (s *loadSums) add(load int64) {
	if s.counts == nil {
		s.counts = map[int64]int64{}
		s.selections = 1
	}
	s.counts[load]++
	if s.selections <= maxLoadWork {
		s.selections += s.selections / s.counts[load]
	}
	s.total += load
	for rest := load; rest != 0; {
		s.divisor, rest = rest, s.divisor%rest
	}
}

// bound counts only sums that fit in the room.
func (s *loadSums) bound(room int64) float64 {
	if s.total == 0 {
		return 1
	}
	return float64(min(s.selections, min(s.total, room)/s.divisor+1))
}
