#compdef nats natsops
# Completion of natsops for zsh.
_natsops() {
  local -a answer candidates
  local program=${(Q)words[1]}
  answer=("${(@f)$(
    printf '%s\0' "${words[1,CURRENT]}" "$words" | "${program/#\~/$HOME}" completion zsh --suggest 2>/dev/null
  )}")
  # Steps over "--flag=".
  compset -P "${(b)answer[2]}"
  candidates=("${(@)answer[3,-1]}")
  case $answer[1] in
    files) _files ;;
    directories) _files -/ ;;
    words)
      _describe value candidates || return
      # What the names have in common may end in half an escape.
      if [[ $compstate[unambiguous] == *\\ ]]; then compstate[insert]=menu; fi
      ;;
    *) return 1 ;;
  esac
}
# As a file in $fpath, this is run to complete.
if (( ${+compstate} )); then
  _natsops "$@"
else
  compdef _natsops nats natsops
fi
