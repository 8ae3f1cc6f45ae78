package dev.sluice.histories;

import static org.assertj.core.api.Assertions.assertThat;

import dev.sluice.histories.Model.Kind;
import java.util.EnumSet;
import java.util.HashSet;
import java.util.List;
import java.util.Set;
import org.junit.jupiter.api.Test;

class GeneratorsTest {
  @Test
  void aSeedGivesOneHistoryAndFewerStepsItsBeginning() {
    for (long seed = 1; seed <= 100; seed++) {
      assertThat(HistoryGenerator.draw(seed, 7).steps())
          .startsWith(HistoryGenerator.draw(seed, 5).steps().toArray(History.Step[]::new));
    }
  }

  @Test
  void aLongRunPutsEachMaterialisationOverEachKindOfParent() {
    Set<List<Kind>> pairs = new HashSet<>();
    for (long seed = 1; seed <= 1000; seed++) {
      Pipeline pipeline = HistoryGenerator.draw(seed, 1).steps().get(0).world().pipeline();
      for (Model model : pipeline.models()) {
        if (!model.query().equals(Query.OF_SOURCE)) {
          pairs.add(List.of(model.kind(), pipeline.model(model.query().input().parent()).kind()));
        }
      }
    }

    for (Kind child : EnumSet.range(Kind.VIEW, Kind.HISTORY)) {
      for (Kind parent : EnumSet.complementOf(EnumSet.of(Kind.LOOKUP))) {
        // A window needs a parent with a time column.
        if (child != Kind.WINDOW || parent != Kind.HISTORY) {
          assertThat(pairs).contains(List.of(child, parent));
        }
      }
    }
  }
}
