package dev.sluice.source;

import dev.sluice.ledger.Listings;
import dev.sluice.pipeline.FileNames;
import java.util.Locale;
import java.util.Optional;
import java.util.function.Predicate;
import java.util.regex.Pattern;

/** Reads a line of a listing, whichever of size, MD5 and URL it has, and in whatever order. */
final class ListingLine {
  private static final Pattern SEPARATORS = Pattern.compile("[\\s\"'<>()=*]+");
  private static final Pattern MD5 = Pattern.compile("\\p{XDigit}{32}");
  private static final Pattern SIZE = Pattern.compile("\\d{1,18}");

  private ListingLine() {}

  /** Takes only the name from a URL: listings print hosts and schemes that are out of date. */
  static Optional<Listings.Entry> parse(String line, Predicate<String> wanted) {
    String name = null;
    String md5 = null;
    Long size = null;
    for (String word : SEPARATORS.split(line)) {
      if (word.length() == 32 && MD5.matcher(word).matches()) {
        md5 = word.toLowerCase(Locale.ROOT);
      } else if (SIZE.matcher(word).matches()
          && !line.contains("<")) { // A web page rounds its sizes.
        size = Long.valueOf(word);
      } else if (wanted.test(FileNames.baseName(word))) {
        name = FileNames.baseName(word);
      }
    }
    return name == null ? Optional.empty() : Optional.of(new Listings.Entry(name, size, md5));
  }
}
