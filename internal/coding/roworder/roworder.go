// Package roworder lets the project's packages ask a public operator for its fastest order of rows,
// and exports nothing there.
package roworder

// Handle is embedded in an operator of type T. The zero Handle knows no other order.
type Handle[T any] struct {
	sort func() (sorted T, ranks []uint32)
}

// HandleOf wraps the function that Sorted calls.
func HandleOf[T any](sort func() (sorted T, ranks []uint32)) Handle[T] { return Handle[T]{sort} }

func (h Handle[T]) unwrap() Handle[T] { return h }

// Sorted returns the operator with its rows in the order in which it is fastest. Its row i is row ranks[i]
// of that one, and ranks must not be changed. An operator without such an order returns itself and nil.
func Sorted[T interface{ unwrap() Handle[T] }](operator T) (sorted T, ranks []uint32) {
	if sort := operator.unwrap().sort; sort != nil {
		return sort()
	}
	return operator, nil
}
