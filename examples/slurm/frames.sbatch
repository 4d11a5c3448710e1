#!/bin/bash
# The operator's half: each task executes one frame's job. Arguments go to `fxa exec`.
#SBATCH --job-name=frames
#SBATCH --array=0-7
#SBATCH --time=10
#SBATCH --signal=TERM@60
#SBATCH --requeue
#SBATCH --output=frame-%a.log
#SBATCH --open-mode=append

frame=frame-$SLURM_ARRAY_TASK_ID
[[ -e $frame.result ]] && exit
[[ -e $frame.checkpoint ]] && set -- "$@" --resume "$frame.checkpoint"

# To preempt or cancel a task, Slurm signals this script as well as fxa. Bash runs the trap only
# once fxa has saved, and whether the task runs again is then Slurm's choice.
trap 'exit 1' TERM

started=$(mktemp -p . "$frame.started.XXXX")
trap 'rm "$started"' EXIT

if srun fxa exec "$frame.job" --identity farm.key --checkpoint "$frame.checkpoint" "$@"; then
    rm -f "$frame.checkpoint" "$frame.checkpoint.output"
elif [[ $frame.checkpoint -nt $started ]]; then
    scontrol requeue "${SLURM_ARRAY_JOB_ID}_$SLURM_ARRAY_TASK_ID"
else
    exit 1
fi
