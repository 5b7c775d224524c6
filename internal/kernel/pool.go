package kernel

import "sync"

// Pool keeps scratch memory for the goroutines that share a code. Unlike sync.Pool it never
// drops any: a frame must not allocate, and there must be no more than goroutines at work.
type Pool[T any] struct {
	mutex sync.Mutex
	idle  []*T
}

// Take returns an idle value, or a new zero one.
func (p *Pool[T]) Take() *T {
	p.mutex.Lock()
	defer p.mutex.Unlock()
	last := len(p.idle) - 1
	if last < 0 {
		return new(T)
	}
	value := p.idle[last]
	p.idle = p.idle[:last]
	return value
}

// Give takes a value back.
func (p *Pool[T]) Give(value *T) {
	p.mutex.Lock()
	defer p.mutex.Unlock()
	p.idle = append(p.idle, value)
}
