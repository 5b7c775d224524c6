package ldpc_test

import (
	"fmt"
	"log"
	"slices"

	"github.com/sparcsim/sparc/ldpc"
)

func Example() {
	matrix, err := ldpc.Ensemble{Rate: 0.5, Shares: map[int]float64{3: 1}}.Draw(2, 100, 0, 1)
	if err != nil {
		log.Fatal(err)
	}
	message, codeword := make([]byte, matrix.Dimension()), make([]byte, matrix.Columns())
	message[3] = 1
	if err := matrix.NewEncoder().Encode(codeword, message); err != nil {
		panic(err)
	}
	llrs := make([]float32, len(codeword))
	for i, bit := range codeword {
		llrs[i] = 3 - 6*float32(bit)
	}
	llrs[0], llrs[50] = -llrs[0], 0 // an error and an erasure
	decoded := make([]byte, len(codeword))
	result, err := matrix.NewDecoder().Decode(decoded, llrs, 50)
	if err != nil {
		log.Fatal(err)
	}
	fmt.Println(result.Satisfied, slices.Equal(decoded, codeword))
	// Output: true true
}
