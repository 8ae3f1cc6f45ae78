package dev.sluice.format;

import static java.nio.charset.StandardCharsets.ISO_8859_1;
import static java.util.Objects.requireNonNull;
import static java.util.stream.Collectors.joining;

import com.google.common.base.Utf8;
import dev.sluice.support.Words;
import java.io.IOException;
import java.time.Duration;
import java.util.ArrayList;
import java.util.Comparator;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import java.util.regex.MatchResult;
import java.util.regex.Pattern;
import java.util.stream.Collectors;
import java.util.stream.Stream;

/**
 * Which members of a sample hold the same table as its first.
 *
 * @param patterns none if the file can be read as it is
 */
record MemberSurvey(boolean isJson, List<String> patterns, List<String> notes) {
  private static final int HEAD_BYTES = 1 << 17;
  private static final Duration PATIENCE = Duration.ofSeconds(1);
  private static final Pattern JSON_START = Pattern.compile("\\s*+(\\[\\s*+[{\\]]|\\{\\s*+[\"}])");
  private static final Pattern WORD = Pattern.compile("[A-Za-z\\x80-\\xff]++");
  private static final Pattern FIRST_KEY = Pattern.compile("\"[^\"]*+\"");

  /** {@code names} is its header, or its first key. A part of a table may have none. */
  private record Kind(boolean isJson, Set<String> names, int width) {
    boolean continues(Kind first) {
      return isJson == first.isJson
          && (names.equals(first.names) || (names.isEmpty() && width == first.width));
    }
  }

  static MemberSurvey of(RawContent file, Guess.Hints hints) throws IOException {
    Map<String, Kind> kinds = new LinkedHashMap<>();
    List<String> documents = new ArrayList<>();
    List<String> notes = new ArrayList<>();
    Deadline deadline = new Deadline(PATIENCE);
    boolean unused =
        Deadline.completes(
            () ->
                file.only(file.members().isEmpty() ? List.of("*") : file.members())
                    .read(
                        (name, content) -> {
                          if (file.members().isEmpty() && Members.isDocument(name)) {
                            documents.add(name);
                            return;
                          }
                          byte[] start = Lines.asUtf8(content).readNBytes(HEAD_BYTES);
                          kind(start, hints).ifPresent(kind -> kinds.put(name, kind));
                          if (hints.encoding() == null && notes.isEmpty()) {
                            westernWord(start)
                                .ifPresent(
                                    word ->
                                        notes.add(
                                            "It is not UTF-8, and was taken for Windows-1252, in"
                                                + " which it has '"
                                                + word
                                                + "'. If that is garbled, run init with"
                                                + " --encoding."));
                          }
                          if (name.isEmpty()) {
                            throw new Deadline.Reached();
                          }
                          while (content.readNBytes(HEAD_BYTES).length > 0) {
                            deadline.check();
                          }
                        }));
    Kind first =
        kinds.values().stream()
            .max(Comparator.comparing(kind -> kind.isJson() || kind.width() > 1))
            .orElse(new Kind(false, Set.of(), 0));
    List<String> others =
        kinds.keySet().stream()
            .filter(name -> !requireNonNull(kinds.get(name)).continues(first))
            .toList();
    List<String> chosen = kinds.keySet().stream().filter(name -> !others.contains(name)).toList();
    List<String> leftOut = Stream.concat(others.stream(), documents.stream()).toList();
    if (!leftOut.isEmpty()) {
      notes.add(
          "Of its members, it reads %s. Left out: %s. To read another, run init with --member."
              .formatted(Words.some(chosen, 10, ", "), Words.some(leftOut, 10, ", ")));
    }
    return new MemberSurvey(
        first.isJson(),
        others.isEmpty()
            ? file.members()
            : chosen.stream().map(name -> pattern(name, others)).distinct().toList(),
        notes);
  }

  private static Optional<String> westernWord(byte[] start) {
    // The last word may be cut.
    return WORD.matcher(new String(start, ISO_8859_1))
        .results()
        .filter(
            word ->
                word.end() < HEAD_BYTES
                    && !Utf8.isWellFormed(start, word.start(), word.end() - word.start()))
        .map(
            word ->
                Words.clip(
                    new String(start, word.start(), word.end() - word.start(), Decoder.WESTERN),
                    40))
        .findFirst();
  }

  /** The next file's members will have another date or number in their names. */
  private static String pattern(String name, List<String> others) {
    String loose = name.replaceAll("\\d[-\\d_]*\\d|\\d", "*");
    return others.stream().anyMatch(other -> Members.matches(loose, other)) ? name : loose;
  }

  private static Optional<Kind> kind(byte[] start, Guess.Hints hints) {
    String text = new Decoder(hints.encoding()).decode(start, 0, start.length).text();
    if (JSON_START
        .matcher(
            text.lines()
                .dropWhile(line -> line.matches("(#|//|```).*"))
                .limit(DelimitedText.HEAD_LINES)
                .collect(joining("\n")))
        .lookingAt()) {
      return Optional.of(
          new Kind(
              true,
              FIRST_KEY
                  .matcher(text)
                  .results()
                  .limit(1)
                  .map(MatchResult::group)
                  .collect(Collectors.toSet()),
              0));
    }
    return Sketch.of(text.lines().limit(DelimitedText.HEAD_LINES).toList(), null)
        .map(
            sketch ->
                new Kind(
                    false,
                    Headings.essences(sketch.header()),
                    sketch.header().isEmpty() ? sketch.usualWidth() : sketch.header().size()));
  }
}
