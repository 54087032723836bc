# Completion of natsops for fish.
function __natsops_complete
    set -l program (commandline -opc | string match -rv '^\w+=' | string replace -r '^~/' $HOME/)[1]
    type -q -- $program; or return
    set -l before (commandline -pc | string collect)
    set -l line (commandline -p | string collect)
    set -l answer (printf '%s\0' "$before" "$line" | $program completion fish --suggest 2>/dev/null)
    # To a command that it does not know, fish offers files.
    set -l unknown "__natsops_unknown "(commandline -ct | string collect --allow-empty)
    switch "$answer[1]"
        case files
            complete -C $unknown
        case directories
            complete -C $unknown | string match -r '^[^\t]*/(?=\t|$)'
        case words
            string join \n -- $answer[2..]
    end
end
set -l program
for program in nats natsops
    complete -c $program -e
    complete -c $program -f -a '(__natsops_complete)'
end
