// Tables makes edition 2 of a table of tuned codes again:
//
//	go run ./tools/tables awgn table.csv
//
// It keeps each band as it finishes, and the same command goes on from there. The search is seeded
// and counts its work by a model, so one build gives one table. A kernel or a decoder that rounds
// differently gives other codes that are about as good.
package main

import (
	"context"
	"errors"
	"flag"
	"io"
	"io/fs"
	"log"
	"os"
	"runtime"
	"sync"

	"github.com/sparcsim/sparc/internal/base/atomicfile"
	"github.com/sparcsim/sparc/internal/coding/tuned"
	"github.com/sparcsim/sparc/internal/kernel"
	"github.com/sparcsim/sparc/internal/sim/tuning"
)

func main() {
	threads := flag.Int("threads", runtime.GOMAXPROCS(0), "bands to search at once")
	flag.Parse()
	if flag.NArg() != 2 || tuned.Get(flag.Arg(0), 1) == nil {
		log.Fatal("usage: tables [-threads N] awgn|rayleigh|mimo OUT")
	}
	if err := kernel.Use("avx2"); err != nil {
		log.Print("without AVX2, the knots will differ from the released ones")
	}
	if err := makeTable(flag.Arg(0), flag.Arg(1), *threads); err != nil {
		log.Fatal(err)
	}
}

func makeTable(name, path string, threads int) (err error) {
	plan := tuning.SecondEdition(name)
	if name == tuned.MIMO {
		if plan, err = tuning.MIMO(); err != nil {
			return err
		}
	}
	plan.Threads = threads
	plan.Done, err = load(path)
	if err != nil {
		return err
	}
	var mutex sync.Mutex
	kept := plan.Done
	plan.Made = func(band tuned.Table) error {
		mutex.Lock()
		defer mutex.Unlock()
		log.Printf("from %d bits, rates %v to %v", band[0].FromBits, band[0].Rate, band[len(band)-1].Rate)
		kept = append(kept, band...)
		return save(path, kept)
	}
	table, err := plan.Table(context.Background())
	if err != nil {
		return err
	}
	return save(path, table)
}

func load(path string) (tuned.Table, error) {
	file, err := os.Open(path)
	if errors.Is(err, fs.ErrNotExist) {
		return nil, nil
	}
	if err != nil {
		return nil, err
	}
	defer file.Close()
	return tuned.Read(file)
}

func save(path string, table tuned.Table) error {
	return atomicfile.WriteBuffered(path, func(w io.Writer) error { return table.Write(w) })
}
