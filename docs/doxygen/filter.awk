# Prepares a header for the reference's pages. The headers themselves
# hold no Doxygen commands.

BEGIN {
  folder = ARGV[1]
  sub(/.*include\/creditcycle\//, "", folder)
  is_index = folder !~ /\//
  sub(/[\/.].*/, "", folder)

  # The members that mean the same in every class, and need no comment in the headers.
  common["using Scalar ="] = "The type of the numbers that it takes and gives."
  common["using Fit ="] = "The type that `fit` returns."
  common["bool converged\\("] = "Whether the status is `Status::converged`."
  common["Layout&? layout\\("] = "The names, periods and checksum of the data that were fitted."
  common["Record to_record\\("] = "The record that `save` writes."
  common["static .* from_record\\("] = "Opens what `to_record` gave. Throws `InputError` if it is unsound."
}

# Each folder is a group, which the comment in the folder's own header describes.
is_index && /^\/\/\// && !described && folder != "creditcycle" {
  print "/// \\defgroup " folder " " folder
  described = 1
}
/^namespace creditcycle \{/ { $0 = $0 " /** \\addtogroup " folder " */ /** @{ */" }
/^\}  \/\/ namespace creditcycle$/ { $0 = "/** @} */ " $0 }

# An indented formula becomes a block, for which Markdown wants blank lines and four spaces.
{
  is_formula = $0 ~ /^ *\/\/\/   / && (was_formula || previous !~ /^ *\/\/\/ (- |  )/)
  if (is_formula != was_formula && $0 ~ /^ *\/\/\//) print "///"
  if (is_formula && $0 !~ /^ *\/\/\/     /) sub(/\/\/\//, "///  ")
  was_formula = is_formula
}

previous !~ /\/\/\/|^ *template/ {
  for (pattern in common) {
    if ($0 ~ "^  (\\[\\[nodiscard\\]\\] )?(static |const )?" pattern) {
      $0 = "/** " common[pattern] " */" $0
    }
  }
}

{
  previous = $0
  gsub(/\[\[nodiscard\]\] /, "")
  print
}
