#!/bin/sh
# Usage: slurm-campaign.sh DIR TASKS [flags of sparcsim run]
# Submits a job array and its merge, and prints the merge's job id. Repeat it to continue.
# Both jobs run this script, so both get the #SBATCH lines that you add.
#SBATCH --requeue
#SBATCH --open-mode=append
set -eu
dir=$1 tasks=$2
shift 2
if [ "$tasks" = merge ]; then
	cd "$dir"
	exec sparcsim merge --out merged.json shard-*.json
fi
if [ -n "${SLURM_ARRAY_TASK_ID-}" ]; then
	exec sparcsim run --shard "$SLURM_ARRAY_TASK_ID/$tasks" "$@" --out "$dir/shard-$SLURM_ARRAY_TASK_ID.json"
fi
mkdir -p "$dir"
array=$(sbatch --parsable --array="0-$((tasks - 1))" --output="$dir/shard-%a.log" "$0" "$dir" "$tasks" "$@")
sbatch --parsable --dependency="afterok:${array%%;*}" --kill-on-invalid-dep=yes --output="$dir/merged.txt" --open-mode=truncate \
	"$0" "$dir" merge
