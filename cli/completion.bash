# Bash completion for picket. The options come from --help, so they are never out of date.

_picket_words() {
    mapfile -t COMPREPLY < <(compgen -W "$2" -- "$1")
}

_picket() {
    local picket=$1 current=$2 previous=$3 command='' word
    COMPREPLY=()
    if [[ $previous == = ]]; then
        previous=${COMP_WORDS[COMP_CWORD - 2]}
    fi
    for word in "${COMP_WORDS[@]:1:COMP_CWORD-1}"; do
        case $word in
        --) return ;;
        scan | check | explore | fix | prune | explain | report | dump) command=${command:-$word} ;;
        esac
    done

    case $command:$previous in
    *:--from | *:--to) _picket_words "$current" 'sc x86 armv8.0 armv8 armv7-mca armv7' ;;
    explain:--format) _picket_words "$current" 'text dot litmus' ;;
    *:--format) _picket_words "$current" 'text json sarif html' ;;
    *:--prefer) _picket_words "$current" 'fences orders' ;;
    *:--strategy) _picket_words "$current" 'minimal paper mapping naive' ;;
    dump:dump) _picket_words "$current" 'cfg ssa alias threads flags' ;;
    *)
        if [[ $current == -* ]]; then
            _picket_words "$current" "$("$picket" ${command:+"$command"} --help 2>/dev/null |
                sed -nE 's/^  (-., )?(--[a-z-]+).*/\2/p')"
        elif [[ -z $command ]]; then
            _picket_words "$current" 'scan check explore fix prune explain report dump'
        fi
        ;;
    esac
}

complete -o default -F _picket picket
