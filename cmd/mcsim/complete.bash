_mcsim() {
  # Bash makes a word of the = in --flag=value. It offers file names where there is no reply.
  local word words=()
  for word in "${COMP_WORDS[@]:1:COMP_CWORD-1}"; do [[ $word == = ]] || words+=("$word"); done
  word=${COMP_WORDS[COMP_CWORD]}
  COMPREPLY=()
  while IFS=$'\t' read -r word _; do
    [[ ! $word || $word == :files ]] || COMPREPLY+=("$word")
  done <<<"$("${COMP_WORDS[0]/#\~/$HOME}" __complete "${words[@]}" "${word#=}" 2>/dev/null)"
}
complete -o default -F _mcsim mcsim
