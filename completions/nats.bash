# Completion of natsops for bash 4 and later.
_natsops() {
  local kind before=${COMP_LINE:0:COMP_POINT} line=$COMP_LINE aliased=${BASH_ALIASES[$1]-}
  # An alias may hold connection flags.
  if [[ $aliased == "$1 "* ]]; then
    before=$aliased${before#*"$1"} line=$aliased${line#*"$1"}
  fi
  # The words come quoted, and never go through compgen, which would expand them.
  { read -r kind && mapfile -t COMPREPLY; } < <(
    printf '%s\0' "$before" "$line" "$2" | "${1/#\~/$HOME}" completion bash --suggest 2>/dev/null
  )
  case $kind in
    files) compopt -o default ;;
    directories) compopt -o dirnames ;;
  esac
}
complete -F _natsops nats natsops
