#compdef mcsim
_mcsim() {
  local -a before=("${(@)words[2,CURRENT-1]}") found
  compset -P 1 '--*=' && before+=("${IPREFIX%=}")
  found=(${(f)"$(${~words[1]} __complete "${before[@]}" "$PREFIX" 2>/dev/null)"})
  if [[ $found == :files ]]; then
    _files
  else
    found=("${(@)${(@)found%$'\t'}/$'\t'/:}")
    _describe argument found
  fi
}
if [[ $funcstack[1] == _mcsim ]]; then _mcsim "$@"; else compdef _mcsim mcsim; fi
