package montecarlo

import (
	"context"
	"errors"
	"runtime"
	"strings"
	"testing"
	"time"
)

// squares yields unevenly, so that threads finish out of order.
func squares() (Trial[uint64], error) {
	return func(ctx context.Context, n uint64) (uint64, error) {
		for range n * 7 % 5 {
			runtime.Gosched()
		}
		return n * n, ctx.Err()
	}, nil
}

func TestOutcomesArriveInOrderAndStopExactly(t *testing.T) {
	for _, threads := range []int{1, 2, 9} {
		for _, entries := range []int{1, 5000, 1 << 20} {
			for stopAt, want := range map[uint64]End{777: EndErrors, 5000: EndFrames} {
				next := uint64(5)
				end, err := Run(t.Context(), Plan{First: 5, Last: 3000, Threads: threads, Entries: entries}, squares,
					func(n, square uint64) (bool, error) {
						if n != next || square != n*n {
							t.Errorf("got trial %d with outcome %d, want trial %d", n, square, next)
						}
						next++
						return n != stopAt, nil
					})
				if err != nil || end != want || next != min(stopAt+1, 3000) {
					t.Errorf("%d threads: ended by %s before trial %d, error %v", threads, end, next, err)
				}
			}
		}
	}
}

func TestInterruptAndTimeLimit(t *testing.T) {
	ctx, cancel := context.WithCancel(t.Context())
	defer cancel()
	endless, counted := Plan{Last: 1 << 62, Threads: 3, Entries: 1 << 20}, 0
	end, err := Run(ctx, endless, squares, func(n, _ uint64) (bool, error) {
		if n == 50 {
			cancel()
		}
		return true, nil
	})
	if end != EndInterrupted || err != nil {
		t.Errorf("after a cancel: %s, %v", end, err)
	}
	endless.MaxTime = time.Nanosecond
	end, err = Run(t.Context(), endless, squares, func(_, _ uint64) (bool, error) { counted++; return true, nil })
	if end != EndTime || err != nil || counted == 0 {
		t.Errorf("with a time limit: %s, %v, %d trials", end, err, counted)
	}
}

func TestFailuresBecomeErrors(t *testing.T) {
	plan, full := Plan{Last: 100, Threads: 2, Entries: 1 << 20}, errors.New("disk full")
	if _, err := Run(t.Context(), plan, squares, func(_, _ uint64) (bool, error) { return true, full }); err != full {
		t.Errorf("got %v, want the error of count", err)
	}
	_, err := Run(t.Context(), plan, squares, func(_, _ uint64) (bool, error) { panic("oops") })
	if err == nil || !strings.Contains(err.Error(), "oops") {
		t.Errorf("got %v, want the panic as an error", err)
	}
}
