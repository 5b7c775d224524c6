#!/bin/sh
# Usage: slurm-campaign.sh DIR TASKS [flags of sparcsim run]
# Submits a job array and its merge, and prints the merge's job id. Repeat it to continue.
#SBATCH --requeue
#SBATCH --open-mode=append
set -eu
dir=$1 tasks=$2
shift 2
if [ -n "${SLURM_ARRAY_TASK_ID-}" ]; then
	exec sparcsim run "$@" --out "$dir/shard-$SLURM_ARRAY_TASK_ID.json"
fi
mkdir -p "$dir"
array=$(sbatch --parsable --array="0-$((tasks - 1))" --output="$dir/shard-%a.log" "$0" "$dir" "$tasks" "$@")
sbatch --parsable --dependency="afterok:${array%%;*}" --kill-on-invalid-dep=yes --chdir="$dir" --output=merged.txt \
	--wrap='sparcsim merge --out merged.json shard-*.json'
