#!/bin/bash
# The step of action.yml that runs the suite. Its inputs come in variables, so that none is ever run as a command.
set -uo pipefail

refuse() {
  echo "curl-ws-conformance: $1" >&2
  echo status=2 >>"$GITHUB_OUTPUT"
  exit 2
}

targets=()
while read -r line; do
  [[ -n $line ]] || continue
  # With an empty IFS a glob is expanded, and a name with spaces stays whole.
  IFS=
  # shellcheck disable=SC2206
  if [[ -e $line || $line == client:* ]]; then targets+=("$line"); else targets+=($line); fi
  unset IFS
done <<<"$WS_TARGETS"
# With no target, `run` would test releases from conda-forge, and pass without having seen the build.
((${#targets[@]})) || refuse 'the input "targets" is empty. Name the build to test.'

options=()
if [[ $WS_OPTIONS == *[![:space:]]* ]]; then
  words=$(xargs printf '%s\n' <<<"$WS_OPTIONS") || refuse 'the input "options" has an unmatched quote.'
  mapfile -t options <<<"$words"
fi
[[ -z $WS_REQUIRE ]] || options+=(--require "$WS_REQUIRE")

# Reports are replaced whole, so a new one is another file. One that an earlier run left must not be shown as ours.
identity() { stat --format '%i %y' -- "$WS_OUT/summary.md" 2>/dev/null; }
before=$(identity)
node "$(dirname "$0")/../../scripts/start.js" run "${options[@]}" --out="$WS_OUT" -- "${targets[@]}"
status=$?

echo "status=$status" >>"$GITHUB_OUTPUT"
if [[ -f $WS_OUT/summary.md && $(identity) != "$before" ]]; then
  echo written=true >>"$GITHUB_OUTPUT"
  cat -- "$WS_OUT/summary.md" >>"$GITHUB_STEP_SUMMARY"
fi
exit "$status"
