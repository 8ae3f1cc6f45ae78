package dev.sluice.pipeline;

import static org.assertj.core.api.Assertions.assertThat;

import java.util.stream.Stream;
import org.junit.jupiter.api.Test;

class TermsTest {
  @Test
  void aNumberIsFoundOnlyWhereOneBegins() {
    Terms terms = Terms.parse("2013, 2020", "2012,COUNTS");

    assertThat(
            Stream.of(
                    "2013.zip",
                    "news-201304.zip",
                    "20201201.zip",
                    "20220130.zip",
                    "20130401.gkgcounts.zip")
                .filter(terms::admit))
        .containsExactly("2013.zip", "news-201304.zip", "20201201.zip");
  }
}
