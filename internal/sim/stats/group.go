package stats

// Varies reports whether a value differs between rows.
func Varies[R any, V comparable](rows []R, value func(R) V) bool {
	for _, row := range rows {
		if value(row) != value(rows[0]) {
			return true
		}
	}
	return false
}

// Group splits rows by a key, in the order in which the keys first appear.
func Group[R any, K comparable](rows []R, key func(R) K) (groups [][]R) {
	index := map[K]int{}
	for _, row := range rows {
		i, known := index[key(row)]
		if !known {
			i, index[key(row)], groups = len(groups), len(groups), append(groups, nil)
		}
		groups[i] = append(groups[i], row)
	}
	return groups
}

// Crossing returns, by bisection, where holds turns false on the way from low to high.
func Crossing(low, high float64, holds func(float64) bool) float64 {
	for range 24 {
		if middle := (low + high) / 2; holds(middle) {
			low = middle
		} else {
			high = middle
		}
	}
	return (low + high) / 2
}
