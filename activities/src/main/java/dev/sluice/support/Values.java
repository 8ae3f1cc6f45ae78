package dev.sluice.support;

import java.math.BigDecimal;
import java.nio.charset.Charset;
import java.util.LinkedHashMap;
import java.util.Locale;
import java.util.Map;
import java.util.regex.Matcher;
import java.util.regex.Pattern;

/** Conversions of the text in settings. Each refuses with a message that shows the right form. */
public final class Values {
  private static final Pattern NAME = Pattern.compile("[a-z][a-z0-9_]{0,99}");
  private static final Pattern PERCENT = Pattern.compile("(\\d{1,3}(?:\\.\\d+)?) ?%");

  private Values() {}

  public static boolean flag(String text) {
    return switch (text.strip().toLowerCase(Locale.ROOT)) {
      case "true", "yes", "on", "1" -> true;
      case "false", "no", "off", "0" -> false;
      default -> throw SluiceException.invalid("'" + text + "' is not true or false.");
    };
  }

  public static int positive(String text) {
    if (!text.strip().matches("0*[1-9]\\d{0,8}")) {
      throw SluiceException.invalid("'" + text + "' is not a whole number above 0.");
    }
    return Integer.parseInt(text.strip());
  }

  /** Reads "1000000", "500MB" or "2TiB". */
  public static long bytes(String text) {
    Matcher amount =
        Pattern.compile("(?i)(\\d{1,18}(?:\\.\\d+)?) ?(?:([KMGT])(i?)B)?").matcher(text.strip());
    if (!amount.matches()) {
      throw SluiceException.invalid(
          "'" + text + "' is not a number of bytes. Write 500MB or 10GB.");
    }
    int power =
        amount.group(2) == null ? 0 : "KMGT".indexOf(amount.group(2).toUpperCase(Locale.ROOT)) + 1;
    BigDecimal unit =
        BigDecimal.valueOf(power == 0 || amount.group(3).isEmpty() ? 1000 : 1024).pow(power);
    return new BigDecimal(amount.group(1))
        .multiply(unit)
        .min(BigDecimal.valueOf(Long.MAX_VALUE))
        .longValue();
  }

  public static Charset charset(String text) {
    try {
      return Charset.forName(text);
    } catch (IllegalArgumentException e) {
      throw SluiceException.invalid(
              "'" + text + "' is not an encoding. Write a name such as windows-1251 or Shift_JIS.")
          .causedBy(e);
    }
  }

  public static int port(String text) {
    if (!text.matches("\\d{1,5}") || Integer.parseInt(text) > 65_535) {
      throw SluiceException.invalid("'" + text + "' is not a port.");
    }
    return Integer.parseInt(text);
  }

  /** Reads "5%" or "0.05". */
  public static double share(String text) {
    Matcher percent = PERCENT.matcher(text.strip());
    double share = -1;
    if (percent.matches()) {
      share = new BigDecimal(percent.group(1)).movePointLeft(2).doubleValue();
    } else if (text.strip().matches("\\d(\\.\\d+)?")) {
      share = Double.parseDouble(text);
    }
    if (share < 0 || share > 1) {
      throw SluiceException.invalid("'" + text + "' is not a share. Write it as 5% or 0.05.");
    }
    return share;
  }

  public static boolean isName(String text) {
    return NAME.matcher(text).matches();
  }

  /** Accepts a name that is safe as it stands in SQL, paths and workflow ids. */
  public static String name(String text) {
    if (!isName(text)) {
      throw SluiceException.invalid(
          "'%s' cannot be a name. Start with a letter, and use a-z, 0-9 and _ only."
              .formatted(text));
    }
    return text;
  }

  public static <E extends Enum<E>> E choice(Class<E> type, String text) {
    Map<String, E> choices = new LinkedHashMap<>();
    for (E constant : type.getEnumConstants()) {
      choices.put(label(constant), constant);
    }
    E chosen = choices.get(text);
    if (chosen == null) {
      throw SluiceException.invalid(
          "'" + text + "' is not known here. " + Words.suggest(text, choices.keySet()));
    }
    return chosen;
  }

  /** Returns a constant as it is written in files and tables. */
  public static String label(Enum<?> constant) {
    return constant.name().toLowerCase(Locale.ROOT);
  }
}
