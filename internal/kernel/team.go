package kernel

import "sync"

// Team is the number of threads that may share one call. Work is cut into the same
// parts for any team, so that no result depends on it. Below 2 means one thread.
type Team int

// PartFloats is the size of a part: enough to hide the cost of waking a thread, and to
// hold the longest section.
const PartFloats = 1 << 17

// Task is work in numbered parts. It is a struct and not a closure, so that a call
// on one thread allocates nothing.
type Task interface{ Do(part, worker int) }

// Share does the parts of a task that covers so many floats.
func Share[T Task](team Team, floats, parts int, t T) {
	if workers := min(int(team), parts, floats/PartFloats); workers > 1 {
		shareAmong(workers, parts, t)
		return
	}
	for part := range parts {
		t.Do(part, 0)
	}
}

func shareAmong[T Task](workers, parts int, t T) {
	var group sync.WaitGroup
	// Each worker starts on its own stretch, which its cache may still hold.
	work := func(worker int) {
		for part := worker * parts / workers; part < (worker+1)*parts/workers; part++ {
			t.Do(part, worker)
		}
	}
	for worker := 1; worker < workers; worker++ {
		group.Go(func() { work(worker) })
	}
	work(0)
	group.Wait()
}

// summand is a task whose parts each give some sums.
type summand interface{ sums(start, end int) sums }

// sums has room for the most that any kernel returns.
type sums [8]float64

func (s *sums) add(other sums) {
	for i, v := range other {
		s[i] += v
	}
}

type summing[S summand] struct {
	summand S
	floats  int
	results []sums
}

func (s summing[S]) Do(part, _ int) {
	s.results[part] = s.summand.sums(part*PartFloats, min((part+1)*PartFloats, s.floats))
}

// total adds the sums of all parts in order.
func total[S summand](team Team, floats int, s S) (all sums) {
	parts := (floats + PartFloats - 1) / PartFloats
	if team < 2 || parts < 2 {
		for start := 0; start < floats; start += PartFloats {
			all.add(s.sums(start, min(start+PartFloats, floats)))
		}
		return all
	}
	results := make([]sums, parts)
	Share(team, floats, parts, summing[S]{s, floats, results})
	for _, result := range results {
		all.add(result)
	}
	return all
}
