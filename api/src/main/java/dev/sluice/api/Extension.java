package dev.sluice.api;

import java.util.List;

/**
 * Something that a plug-in adds to Sluice. Implement one of the interfaces that extend this one, in
 * a public class with a constructor that takes nothing, and list the class in the jar's {@code
 * META-INF/services/dev.sluice.api.Extension}.
 *
 * <p>One instance serves all runs of a process, on many threads at once. Making it should cost
 * nothing, since commands that only read a pipeline do that too.
 */
public interface Extension {
  /** Returns the name by which a pipeline asks for it: a letter, and then a-z, 0-9 and _. */
  String name();

  /**
   * Declares its settings. {@code sluice check} refuses any other, and the JSON Schema lists these.
   */
  default List<Setting> settings() {
    return List.of();
  }

  /**
   * Looks for mistakes that the declarations cannot show, such as two settings that exclude each
   * other. It must contact nothing. Here, {@code env_var('NAME')} gives the text {@code $NAME}.
   *
   * @throws Failure with the mistake and its fix
   */
  default void check(Settings settings) {}
}
