package dev.sluice.histories;

import java.util.regex.Matcher;

/**
 * The kind of source through which a history's files arrive. The oracle's answers are the same for
 * all.
 */
enum Channel {
  FILES(""),
  COMMAND(
      "type: command, command: [sh, -c, 'cat \"data/$SLUICE_INTERVAL_START.csv\" || exit 3'],"
          + " absent_on_exit_code: 3, format: {type: csv, COLUMNS}"),
  API(
      "type: api, url: \"{{ env_var('SALES_API') }}/{{ data_interval_start }}.csv\", pages: {next:"
          + " next}, absent_on_404: true, format: {type: json, under: sales, COLUMNS}"),
  DATABASE(
      "type: database, url: 'jdbc:sqlite:sales.db', query: 'select id, shop, amount, sold_at from"
          + " sales where slot = {{ data_interval_start }} order by rowid'");

  private final String settings;

  Channel(String settings) {
    this.settings = settings;
  }

  /** Returns pipeline.yaml with this source in place of its files. */
  String inPlaceOfFiles(String yaml) {
    String own =
        settings.replace(
            "COLUMNS", "columns: {id: integer, shop: string, amount: integer, sold_at: timestamp}");
    return this == FILES
        ? yaml
        : yaml.replaceFirst(
            "(?s)\n +type: files\n.*?format: [^\n]*", Matcher.quoteReplacement(" {" + own + "}"));
  }

  /** A table has rows or none for every interval, and is never absent. */
  boolean canLackAnInterval() {
    return this != DATABASE;
  }
}
