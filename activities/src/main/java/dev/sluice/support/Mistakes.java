package dev.sluice.support;

import java.util.ArrayList;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import java.util.function.BiFunction;
import java.util.function.Supplier;

/**
 * Gathers the mistakes of parts that can be read apart from each other, so that a person learns of
 * all at once.
 */
public final class Mistakes {
  private final Set<String> messages = new LinkedHashSet<>();

  /** Reads each entry, and throws the mistakes of all. */
  public static <T> List<T> ofEach(
      Map<String, Section> entries, BiFunction<String, Section, T> reader) {
    Mistakes mistakes = new Mistakes();
    List<T> read = new ArrayList<>();
    entries.forEach(
        (name, entry) -> mistakes.attempt(() -> reader.apply(name, entry)).ifPresent(read::add));
    mistakes.throwIfAny();
    return read;
  }

  /** Returns nothing if the part has a mistake. */
  public <T> Optional<T> attempt(Supplier<T> part) {
    try {
      return Optional.of(part.get());
    } catch (SluiceException e) {
      if (e.kind() != SluiceException.Kind.INVALID) {
        throw e;
      }
      add(e);
      return Optional.empty();
    }
  }

  public void check(Runnable rule) {
    Optional<Runnable> unused =
        attempt(
            () -> {
              rule.run();
              return rule;
            });
  }

  public void add(SluiceException mistake) {
    messages.addAll(mistake.mistakes());
  }

  public List<String> messages() {
    return List.copyOf(messages);
  }

  public void throwIfAny() {
    if (!messages.isEmpty()) {
      throw SluiceException.invalid(messages());
    }
  }
}
