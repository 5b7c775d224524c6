#!/bin/sh
# Usage: slurm-campaign.sh DIR TASKS [flags of sparcsim run]
# Submits a job array and its merge, and prints the merge's job id. Repeat it to continue.
# Both jobs run this script, so both get the #SBATCH lines that you add.
#SBATCH --requeue
#SBATCH --open-mode=append
set -eu
dir=$1 tasks=$2
shift 2
case $dir in -*) dir=./$dir ;; esac
if [ "$tasks" = merge ]; then
	cd "$dir"
	exec sparcsim merge --out merged.json shard-*.json
fi
if [ -n "${SLURM_ARRAY_TASK_ID-}" ]; then
	exec sparcsim run --shard "$SLURM_ARRAY_TASK_ID/$tasks" "$@" --out "$dir/shard-$SLURM_ARRAY_TASK_ID.json"
fi
case $dir in *\\*) echo "Slurm cannot write logs to a folder with a backslash in its name" >&2; exit 2 ;; esac
mkdir -p "$dir"
logs=$(printf %s "$dir" | sed 's/%/%%/g') # to Slurm, a single % starts a pattern
array=$(sbatch --parsable --array="0-$((tasks - 1))" --output="$logs/shard-%a.log" "$0" "$dir" "$tasks" "$@")
sbatch --parsable --dependency="afterok:${array%%;*}" --kill-on-invalid-dep=yes --output="$logs/merged.txt" --open-mode=truncate \
	"$0" "$dir" merge
