package dev.sluice.task;

import static java.nio.charset.StandardCharsets.UTF_8;
import static java.util.stream.Collectors.joining;
import static org.assertj.core.api.Assertions.assertThat;

import dev.sluice.support.Scratch;
import java.io.IOException;
import java.nio.file.Files;
import java.util.Arrays;
import java.util.List;
import java.util.Random;
import net.jqwik.api.ForAll;
import net.jqwik.api.Property;

class TranscriptTest {
  private static final List<String> SECRETS = List.of("abab", "ababcé😀", "cé😀a");
  private static final List<String> PARTS =
      List.of("a", "b", "ab", "c", "é", "😀", "\n", "abab", "ababcé😀");

  /** The bytes are cut anywhere: within a letter, and within a secret. */
  @Property(seed = "1", tries = 300)
  void howOutputArrivesChangesNothingAndNoSecretShows(@ForAll long seed) throws IOException {
    Random random = new Random(seed);
    String printed = random.ints(40, 0, PARTS.size()).mapToObj(PARTS::get).collect(joining());
    byte[] bytes = printed.getBytes(UTF_8);
    StringBuilder live = new StringBuilder();

    try (Scratch scratch = new Scratch(Files.createTempDirectory("transcript"));
        Transcript transcript = new Transcript(scratch, SECRETS)) {
      for (int from = 0; from < bytes.length; ) {
        int to = Math.min(bytes.length, from + 1 + random.nextInt(6));
        transcript.add(Arrays.copyOfRange(bytes, from, to), to - from);
        transcript.takeUnsent().ifPresent(chunk -> live.append(chunk.text()));
        from = to;
      }
      transcript.end();
      transcript.takeUnsent().ifPresent(chunk -> live.append(chunk.text()));

      assertThat(Files.readString(transcript.save()))
          .isEqualTo(live.toString())
          .isEqualTo(printed.replaceAll("ababcé😀|cé😀a|abab", "***"));
    }
  }
}
