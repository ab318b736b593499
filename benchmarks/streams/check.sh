#!/bin/sh
# Runs a selection of dieharder's tests on each arrangement of the random words.
# It takes about five CPU minutes, and fails if any test does.
set -eu

# Birthdays, 5-permutations, both binary ranks, bitstream, both counts of ones,
# parking lot, 2-d and 3-d minimum distance, runs, craps, the three STS tests,
# byte distribution and monobit 2.
tests="0 1 2 3 4 8 9 10 11 12 15 16 100 101 102 205 209"

if ! command -v dieharder >/dev/null; then
	echo "check.sh: dieharder is not installed" >&2
	exit 2
fi
work=$(mktemp -d)
trap 'rm -rf "$work"' EXIT
go build -C "$(dirname "$0")" -o "$work/streams" .

status=0
for mode in stream lane batches starts; do
	echo "== $mode"
	: >"$work/rows"
	for test in $tests; do
		"$work/streams" "$mode" | dieharder -g 200 -d "$test" >"$work/one"
		if ! grep -E 'PASSED|WEAK|FAILED' "$work/one" >>"$work/rows"; then
			echo "check.sh: test $test gave no verdict on $mode" >&2
			exit 1
		fi
	done
	cat "$work/rows"
	awk -v mode="$mode" '
		{ count[$NF]++ }
		END {
			printf "%s: %d passed, %d weak, %d failed\n", mode, count["PASSED"], count["WEAK"], count["FAILED"]
			exit count["FAILED"] > 0
		}' "$work/rows" || status=1
done
exit "$status"
