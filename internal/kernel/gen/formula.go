package main

// formula writes arithmetic as expressions, and frees the registers of their parts.
type formula struct {
	m machine
	// table points to floats that the parent package provides.
	table word
	exp   func(...vec)
}

// term emits its value when it is called. The caller must free an owned register.
type term func() (v vec, owned bool)

// named is a value that stays in its register until it is dropped.
func named(v vec) term { return func() (vec, bool) { return v, false } }

func (f formula) let(t term) term {
	v, owned := t()
	if !owned {
		panic("the value has a name already")
	}
	return named(v)
}

func (f formula) drop(names ...term) {
	for _, name := range names {
		v, _ := name()
		free(f.m, v)
	}
}

func (f formula) load(a address) term { return func() (vec, bool) { return loaded(f.m, a), true } }

func (f formula) store(a address, t term) {
	v, owned := t()
	f.m.store(a, v)
	if owned {
		free(f.m, v)
	}
}

// number is the table's i-th float.
func (f formula) number(i int) term {
	return func() (vec, bool) { return broadcasted(f.m, address{f.table, 4 * i}), true }
}

func (f formula) binary(op func(dst, a, b vec), x, y term) term {
	return func() (vec, bool) {
		a, ownsA := x()
		b, ownsB := y()
		var dst vec
		switch {
		case ownsA:
			dst = a
		case ownsB:
			dst = b
		default:
			dst = newVec(f.m)
		}
		op(dst, a, b)
		if ownsA && ownsB {
			free(f.m, b)
		}
		return dst, true
	}
}

func (f formula) add(x, y term) term { return f.binary(f.m.add, x, y) }
func (f formula) sub(x, y term) term { return f.binary(f.m.sub, x, y) }
func (f formula) mul(x, y term) term { return f.binary(f.m.mul, x, y) }
func (f formula) div(x, y term) term { return f.binary(f.m.div, x, y) }
func (f formula) max(x, y term) term { return f.binary(f.m.max, x, y) }
func (f formula) min(x, y term) term { return f.binary(f.m.min, x, y) }
func (f formula) and(x, y term) term { return f.binary(f.m.and, x, y) }
func (f formula) xor(x, y term) term { return f.binary(f.m.xor, x, y) }

// inPlace applies an operation to a register that holds a copy of x.
func (f formula) inPlace(x term, op func(vec)) term {
	return func() (vec, bool) {
		v, owned := x()
		if !owned {
			kept := v
			v = newVec(f.m)
			f.m.move(v, kept)
		}
		op(v)
		return v, true
	}
}

func (f formula) sqrt(x term) term { return f.inPlace(x, func(v vec) { f.m.sqrt(v, v) }) }
func (f formula) exp2(x term) term { return f.inPlace(x, func(v vec) { f.exp(v) }) }
