#!/usr/bin/env bash
# Usage: crates/fuzz/run.sh [SECONDS] [TARGET...]
# Fuzzes each target (default: all) for SECONDS (default: 600), two at a time, with
# AddressSanitizer and debug assertions. Needs a C++ compiler, for libFuzzer.
set -euo pipefail
cd "$(dirname "$0")"

seconds=600
if [[ ${1-} =~ ^[0-9]+$ ]]; then
    seconds=$((10#$1))
    shift
fi
# To libFuzzer, 0 seconds means for ever.
((seconds > 0)) || { echo "SECONDS must be at least 1" >&2; exit 2; }
(($#)) || set -- $(basename -s .rs fuzz_targets/*.rs)
for target; do
    [[ -f fuzz_targets/$target.rs ]] || { echo "no such target: $target" >&2; exit 2; }
done

flags=(
    --cfg fuzzing -Zsanitizer=address -Cdebug-assertions -Cpasses=sancov-module
    -Cllvm-args=-sanitizer-coverage-{level=4,inline-8bit-counters,pc-table,trace-compares}
)
# RUSTC_BOOTSTRAP lets a stable compiler take -Z. Naming the target keeps the flags away from build
# scripts and macros.
host=$(rustc --print host-tuple)
RUSTC_BOOTSTRAP=1 RUSTFLAGS="${flags[*]}" \
    nice cargo build --release --target "$host" --target-dir target "${@/#/--bin=}"

campaign() {
    local target=$1 verdict=ok
    local program=target/$host/release/$target log=artifacts/$target.log
    mkdir -p "artifacts/$target"
    {
        TANSY_FUZZ_SEEDS=corpus/$target "$program" &&
            "$program" "corpus/$target" -max_total_time="$seconds" -max_len=49152 -timeout=20 \
                -malloc_limit_mb=64 -entropic_scale_per_exec_time=1 -print_final_stats=1 \
                -artifact_prefix="artifacts/$target/"
    } &>"$log" || verdict="FAILED: see crates/fuzz/$log"
    awk -v target="$target" -v verdict="$verdict" '
        $3 == "cov:" { edges = $4; features = $6 }
        /^stat::number_of_executed_units/ { runs = $2 }
        END { printf "%-10s %9d executions %6d edges %6d features  %s\n",
                     target, runs, edges, features, verdict }' "$log"
    [[ $verdict == ok ]]
}

export -f campaign
export host seconds
printf '%s\n' "$@" | xargs -P 2 -n 1 bash -c 'campaign "$1"' campaign || exit 1
