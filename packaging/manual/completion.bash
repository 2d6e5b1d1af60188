# SPDX-License-Identifier: GPL-2.0-only
# Bash completion for @PROGRAM@.

_@PROGRAM@()
{
	local word=$2 before=${COMP_WORDS[COMP_CWORD - 1]} command='' options='' takes=''

	# Bash makes three words of --format=csv and of sim:CHIP.
	case ${COMP_WORDS[COMP_CWORD]} in
	[=:]) word= ;;
	*) [[ $before == [=:] ]] && before=${COMP_WORDS[COMP_CWORD - 2]} ;;
	esac
	((COMP_CWORD > 1)) && [[ ${COMP_WORDS[1]} != -* ]] && command=${COMP_WORDS[1]}

	case "$command $before" in
	@TABLE@
	esac
	[[ $COMP_CWORD -gt 2 && $before == sim ]] && takes=:file

	COMPREPLY=()
	if [[ $takes == :options || ($options && $word == -*) ]]; then
		mapfile -t COMPREPLY < <(compgen -W "$options" -- "$word")
	elif [[ $takes == :file ]]; then
		compopt -o default 2>/dev/null
	elif [[ $takes != :number ]]; then
		mapfile -t COMPREPLY < <(compgen -W "$takes" -- "$word")
	fi
	return 0
} && complete -F _@PROGRAM@ @PROGRAM@
