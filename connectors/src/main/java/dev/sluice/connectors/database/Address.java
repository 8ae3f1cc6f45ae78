package dev.sluice.connectors.database;

import static java.nio.charset.StandardCharsets.UTF_8;

import dev.sluice.api.Failure;
import dev.sluice.api.Settings;
import java.net.URLDecoder;
import java.util.ArrayList;
import java.util.Comparator;
import java.util.HashMap;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.Objects;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import java.util.stream.IntStream;
import java.util.stream.Stream;

/**
 * A database's URL, taken apart. For the built-in drivers, which may log a URL, the password is
 * moved out of it.
 *
 * @param url for the driver; for SQLite, the file's path
 * @param secrets each password, as it is written and as it is sent
 */
record Address(Kind kind, String url, Map<String, String> login, List<String> secrets) {
  enum Kind {
    POSTGRES,
    MYSQL,
    SQLITE,
    OTHER
  }

  private static final Pattern SCHEME =
      Pattern.compile("(?is)(jdbc|(postgres|postgresql|mysql|mariadb|sqlite)(\\+\\w+)?):.*");
  private static final Pattern SERVER =
      Pattern.compile(
          "(?is)(?:jdbc:)?(?<scheme>postgres|postgresql|mysql|mariadb)(?:\\+\\w+)?:(?<mode>[a-z-]+:)?//"
              + "(?:(?<user>[^:/?]*)(?::(?<password>[^?]*))?@)?"
              + "(?<hosts>(?:(?:[\\w.-]++|\\[[\\w:.%]+])(?::\\d{1,5})?,?)++)"
              + "(?:/(?<database>[^/?]*))?(?:\\?(?<options>.*))?");

  /**
   * As in SQLAlchemy, three slashes come before a relative path, and four begin an absolute one.
   */
  private static final Pattern FILE = Pattern.compile("(?is)(?:jdbc:sqlite:|sqlite:(?:///?)?)(.*)");

  private static final Pattern PASSWORD =
      Pattern.compile(
          "(?i)(?:password|pwd|secret|token)\\w*=(?:\\{([^}]+)}|([^&;]+))|//[^:/@;]*:([^/;]+)@|:\\w+/([^/@]+)@");

  static boolean isOfDatabase(String url) {
    return SCHEME.matcher(url.strip()).matches();
  }

  static Address of(String written) {
    String url = written.strip();
    Matcher file = FILE.matcher(url);
    if (file.matches()) {
      return new Address(Kind.SQLITE, file.group(1), Map.of(), List.of());
    }
    Matcher server = SERVER.matcher(url);
    if (server.matches()) {
      return ofServer(server);
    }
    if (url.matches("(?is)jdbc:(?!postgresql:|mysql:|mariadb:)[\\w-]+:.*")) {
      return new Address(Kind.OTHER, url, Map.of(), passwordsIn(url));
    }
    throw Failure.invalid(
        "The database's URL cannot be read. Write postgresql://USER:PASSWORD@HOST:PORT/DATABASE,"
            + " the same with mysql://, sqlite:FILE, or a JDBC URL. In a password, write ? as"
            + " %3F.");
  }

  private static Address ofServer(Matcher parts) {
    Map<String, String> login = new HashMap<>();
    List<String> secrets = new ArrayList<>();
    List<String> options = new ArrayList<>();
    if (parts.group("user") != null) {
      login.put("user", decoded(parts.group("user")));
    }
    if (parts.group("password") != null) {
      login.put("password", decoded(parts.group("password")));
      secrets.add(parts.group("password"));
    }
    boolean isPostgres = parts.group("scheme").toLowerCase(Locale.ROOT).startsWith("postgres");
    for (String option : Objects.toString(parts.group("options"), "").split("&")) {
      String[] pair = option.split("=", 2);
      if (pair.length == 2 && pair[0].matches("(?i)\\w*password")) {
        login.put(pair[0], decoded(pair[1]));
        secrets.add(pair[1]);
      } else if (!option.isEmpty()) {
        options.add(isPostgres ? option : MySql.option(option));
      }
    }
    List.copyOf(secrets).forEach(secret -> secrets.add(decoded(secret)));
    secrets.removeIf(String::isEmpty);
    return new Address(
        isPostgres ? Kind.POSTGRES : Kind.MYSQL,
        "jdbc:%s:%s//%s/%s%s"
            .formatted(
                isPostgres ? "postgresql" : "mariadb",
                Objects.toString(parts.group("mode"), ""),
                parts.group("hosts"),
                Objects.toString(parts.group("database"), ""),
                options.isEmpty() ? "" : "?" + String.join("&", options)),
        login,
        secrets);
  }

  private static List<String> passwordsIn(String url) {
    return PASSWORD
        .matcher(url)
        .results()
        .flatMap(found -> IntStream.rangeClosed(1, found.groupCount()).mapToObj(found::group))
        .filter(Objects::nonNull)
        .flatMap(secret -> Stream.of(secret, decoded(secret)))
        .toList();
  }

  /** A plus, and a percent sign that begins no escape, stand for themselves. */
  private static String decoded(String text) {
    return URLDecoder.decode(
        text.replaceAll("%(?!\\p{XDigit}{2})", "%25").replace("+", "%2B"), UTF_8);
  }

  /** The settings {@code user} and {@code password} win over those of the URL. */
  Address with(Settings settings) {
    Map<String, String> given = new HashMap<>(login);
    List<String> hidden = new ArrayList<>(secrets);
    settings.find("user").ifPresent(user -> given.put("user", user));
    settings.find("password").ifPresent(password -> given.put("password", password));
    settings.find("password").filter(password -> !password.isEmpty()).ifPresent(hidden::add);
    return new Address(kind, url, given, hidden);
  }

  String withoutSecrets(String text) {
    return secrets.stream()
        .sorted(Comparator.comparing(String::length).reversed())
        .reduce(text, (rest, secret) -> rest.replace(secret, "***"));
  }

  @Override
  public String toString() {
    return withoutSecrets(url);
  }
}
