package campaign

import (
	"cmp"
	"encoding/json"
	"fmt"
	"os"
	"slices"
	"strconv"
	"strings"

	"github.com/sparcsim/sparc/internal/base/invalid"
	"github.com/sparcsim/sparc/internal/base/jsonfile"
	"github.com/sparcsim/sparc/internal/sim/montecarlo"
)

// slurm reads whole numbers from Slurm's variables, and keeps the first error.
type slurm struct{ err error }

func (s *slurm) number(name string, fallback int) int {
	text := os.Getenv("SLURM_" + name)
	if text == "" {
		return fallback
	}
	n, err := strconv.Atoi(text)
	if err != nil || n < 0 {
		s.err = cmp.Or(s.err, fmt.Errorf("SLURM_%s is %q, not a whole number", name, text))
	}
	return n
}

// firstSpecialStep is below the ids of the batch script, of salloc's shell and of an ssh login.
const firstSpecialStep = 0xfffffff0

// step returns this process's place among the tasks of its srun, and how many of them its node has.
// It is alone under --pty, where only one task has a terminal, and where its variables are another step's.
func (s *slurm) step() (rank, tasks, onNode int) {
	rank, tasks = s.number("PROCID", 0), s.number("STEP_NUM_TASKS", 0)
	id, _ := strconv.ParseInt(os.Getenv("SLURM_STEP_ID"), 10, 64) // without one, it is an ordinary step
	if tasks == 0 || id < 0 || id >= firstSpecialStep || os.Getenv("SLURM_PTY_PORT") != "" {
		return 0, 1, 1
	}
	onNode, total := tasksPerNode(os.Getenv("SLURM_STEP_TASKS_PER_NODE"), s.number("NODEID", 0))
	if ids := os.Getenv("SLURM_GTIDS"); ids == "0" && onNode > 1 { // sbatch was called inside an srun
		return 0, 1, 1
	}
	tasks = max(tasks, total)
	if rank >= tasks {
		s.err = cmp.Or(s.err, fmt.Errorf("SLURM_PROCID is %d, but the step has only %d tasks", rank, tasks))
	}
	return rank, tasks, max(onNode, 1)
}

// tasksPerNode reads a list such as 2(x3),1.
func tasksPerNode(list string, node int) (onNode, total int) {
	for item := range strings.SplitSeq(list, ",") {
		tasks, nodes := 0, 1
		_, _ = fmt.Sscanf(item, "%d(x%d)", &tasks, &nodes) // the repeat may be missing
		if node >= 0 && node < nodes {
			onNode = tasks
		}
		node, total = node-nodes, total+tasks*nodes
	}
	return onNode, total
}

// SlurmShard returns this task's place in its job array and among the tasks of its srun, or the
// whole run outside both. A task that is submitted again takes the shard of its result file, if
// that is the one it had in an array from 0 or 1.
func SlurmShard(resultFile string) (montecarlo.Shard, error) {
	var s slurm
	rank, tasks, _ := s.step()
	id := s.number("ARRAY_TASK_ID", -1)
	count := s.number("ARRAY_TASK_COUNT", 0)
	first := s.number("ARRAY_TASK_MIN", 0)
	step := max(s.number("ARRAY_TASK_STEP", 1), 1)
	last := s.number("ARRAY_TASK_MAX", first+(count-1)*step)
	if s.err != nil {
		return montecarlo.Shard{}, invalid.Errorf("shard", "%v; give --shard I/N", s.err)
	}
	if id < 0 {
		return montecarlo.Shard{Index: uint64(rank), Count: uint64(tasks)}, nil
	}
	if old := storedShard(resultFile); old.Count > uint64(count*tasks) &&
		slices.Contains([]int{id*tasks + rank, (id-1)*tasks + rank}, int(old.Index)) {
		return old, nil
	}
	// Anything else may be some tasks of a larger array, and would repeat the others' frames.
	whole := first == 0 && step == 1 || first == step && count > min(step, 2) || first == 0 && count > 2
	if !whole || count < 1 || count > montecarlo.MaxShards/tasks || last != first+(count-1)*step || id < first ||
		id > last ||
		(id-first)%step != 0 {
		return montecarlo.Shard{}, invalid.Errorf(
			"shard",
			"task %d of a job array of %d tasks from %d to %d has no clear share; use --array=0-N, or give --shard I/N",
			id,
			count,
			first,
			last,
		)
	}
	return montecarlo.Shard{Index: uint64((id-first)/step*tasks + rank), Count: uint64(count * tasks)}, nil
}

// storedShard returns that of a result file of any kind, if it holds just one. Opening the file checks it.
func storedShard(path string) montecarlo.Shard {
	var stored struct {
		Shards []uint64 `json:"shards"`
		Count  uint64   `json:"shard_count"`
	}
	text, err := jsonfile.ReadText(path)
	if err != nil || json.Unmarshal(text, &stored) != nil ||
		len(stored.Shards) != 1 || stored.Shards[0] >= stored.Count {
		return montecarlo.Shard{}
	}
	return montecarlo.Shard{Index: stored.Shards[0], Count: stored.Count}
}

// SlurmThreads returns the CPUs that Slurm gave this task. usable is those that the process
// may run on, which is the answer outside a job.
func SlurmThreads(usable int) (int, error) {
	var s slurm
	_, _, neighbours := new(slurm).step() // any error there is about the shard
	share := s.number("CPUS_ON_NODE", usable*neighbours) / neighbours
	threads := s.number("CPUS_PER_TASK", min(share, usable))
	if s.err != nil {
		return 0, invalid.Errorf("threads", "%v; give --threads", s.err)
	}
	return min(max(threads, 1), montecarlo.MaxThreads), nil
}
