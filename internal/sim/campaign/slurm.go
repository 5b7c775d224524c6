package campaign

import (
	"cmp"
	"fmt"
	"os"
	"strconv"

	"github.com/sparcsim/sparc/internal/invalid"
	"github.com/sparcsim/sparc/internal/sim/frames"
	"github.com/sparcsim/sparc/internal/sim/montecarlo"
)

// slurmNumber returns a variable of Slurm's, or fallback if it is not set.
func slurmNumber(name string, fallback int) (int, error) {
	text := os.Getenv("SLURM_" + name)
	if text == "" {
		return fallback, nil
	}
	n, err := strconv.Atoi(text)
	if err != nil || n < 0 {
		return 0, fmt.Errorf("SLURM_%s is %q, not a whole number", name, text)
	}
	return n, nil
}

// SlurmShard returns this task's place in its job array, or the whole run outside one.
func SlurmShard() (frames.Shard, error) {
	if os.Getenv("SLURM_ARRAY_TASK_ID") == "" {
		return frames.Shard{}, nil
	}
	var failure error
	number := func(name string, fallback int) int {
		n, err := slurmNumber("ARRAY_TASK_"+name, fallback)
		failure = cmp.Or(failure, err)
		return n
	}
	id, count, first, step := number("ID", 0), number("COUNT", 0), number("MIN", 0), max(number("STEP", 1), 1)
	last := number("MAX", first+(count-1)*step)
	switch {
	case failure != nil:
		return frames.Shard{}, invalid.Errorf("shard", "%v; give --shard I/N", failure)
	case count < 1 || count > frames.MaxShards || last != first+(count-1)*step || id < first || id > last || (id-first)%step != 0:
		return frames.Shard{}, invalid.Errorf("shard", "task %d of a job array of %d tasks from %d to %d has no clear share; use --array=0-N, or give --shard I/N", id, count, first, last)
	}
	return frames.Shard{Index: uint64((id - first) / step), Count: uint64(count)}, nil
}

// SlurmThreads returns the CPUs that Slurm gave this task, or fallback outside a job.
func SlurmThreads(fallback int) (int, error) {
	onNode, nodeErr := slurmNumber("CPUS_ON_NODE", fallback)
	threads, err := slurmNumber("CPUS_PER_TASK", onNode)
	if err = cmp.Or(err, nodeErr); err != nil {
		return 0, invalid.Errorf("threads", "%v; give --threads", err)
	}
	return min(max(threads, 1), montecarlo.MaxThreads), nil
}
