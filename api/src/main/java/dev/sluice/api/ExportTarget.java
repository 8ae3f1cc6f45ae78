package dev.sluice.api;

/**
 * A kind of place that holds tables. A pipeline uses it as {@code tasks: {copy: {export:
 * gold.daily, to: URL, ...}}}. For a place that holds files, implement {@link FileStore}.
 */
public interface ExportTarget extends Extension {
  /** Tells whether a task's {@code to} names a place of this kind. */
  boolean accepts(String url);

  /**
   * Makes the target hold what the table holds. A reader must see all of the change or none, and a
   * repeat must double nothing. {@code settings} has the URL as {@code to}.
   */
  void export(Settings settings, Context context, Export export) throws Exception;
}
