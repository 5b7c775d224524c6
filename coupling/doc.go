// Package coupling builds spatially coupled operators
//
//	y[μ] = Σ_i F[μ][i]·x[i],   E F[μ][i]² = W[r][c]  for μ in block row r, i in block column c
//
// A [Design] gives the base [Matrix] W. A [Layout] fits it to a number of rows
// and sections and scales it to mean power 1. An [Operator] is one seeded draw
// of F: for each block column, distinct modes of one fast transform with random
// signs. It stores modes and signs, never a matrix.
//
// The paper's Lc, Lr, w, √J and β_seed are the fields of [Seeded].
//
// Users of the codec and sensing packages need only the designs.
package coupling
