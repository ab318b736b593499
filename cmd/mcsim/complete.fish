function __mcsim_complete
    set -l words (commandline -opc)
    set -l typed (commandline -ct)
    set -l flag (string match -r -- '^--[^=]*=' "$typed")
    if set -q flag[1]
        set -a words (string trim -r -c = -- $flag)
        set typed (string split -m 1 -f 2 = -- $typed)
    end
    set -l program (string replace -r -- '^~' $HOME $words[1])
    set -l found ($program __complete $words[2..] "$typed" 2>/dev/null)
    test "$found" = :files; and set found (__fish_complete_path "$typed")
    string join \n -- "$flag"$found
end
complete -c mcsim -f -a '(__mcsim_complete)'
