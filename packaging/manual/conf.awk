# SPDX-License-Identifier: GPL-2.0-only
# Generate the body of vfcal.conf(5) from the comments in the vfcal.conf that we ship.

function escape(text) {
	gsub(/-/, "\\-", text)
	gsub(/'/, "\\(aq", text)
	return text ~ /^\./ ? "\\&" text : text
}

BEGIN {
	print ".nh\n.ad l\n.SH NAME\nvfcal.conf \\- the settings of vfcald\n.SH DESCRIPTION"
}

/SPDX/ { next }

/^# / { words = words escape(substr($0, 3)) "\n" }

/^#?\[/ {
	sub(/^#/, "")
	printf ".SS %s\n%s", $0, words
	words = ""
}

/^#?[a-z_]+ =/ {
	sub(/^#/, "")
	printf ".TP\n.B %s\n%s", escape($0), words
	words = ""
}

/^$/ && words {
	printf "%s%s", paragraphs++ ? ".PP\n" : "", words
	words = ""
}
