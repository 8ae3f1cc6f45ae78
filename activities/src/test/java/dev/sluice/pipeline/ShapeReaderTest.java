package dev.sluice.pipeline;

import static org.assertj.core.api.Assertions.assertThat;

import dev.sluice.warehouse.duckdb.DuckDb;
import dev.sluice.warehouse.duckdb.DuckSession;
import java.nio.file.Path;
import java.util.List;
import java.util.Map;
import net.jqwik.api.Arbitraries;
import net.jqwik.api.Arbitrary;
import net.jqwik.api.ForAll;
import net.jqwik.api.Property;
import net.jqwik.api.Provide;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

class ShapeReaderTest {
  /**
   * In the SQL, T is a relation that is read by window. The last value says whether each row's day
   * is its own affair.
   */
  @ParameterizedTest
  @CsvSource(
      delimiter = '|',
      quoteCharacter = '~',
      textBlock =
          """
          select 1 as day                                                                    | CONSTANT   | false
          select * from T where note != 'group by' -- over ()                                | PROJECTION | true
          select * except (a), b is distinct from c as d from T                              | PROJECTION | true
          with a as (select * from T), b as (select a.x from a) select * from b              | PROJECTION | true
          select (select count(*) from unnest(tags)) as n from T                             | PROJECTION | true
          select * from T left join (select k, max(v) from codes group by k) using (k)       | ROW_BY_ROW | true
          select * from T, unnest(tags)                                                      | ROW_BY_ROW | true
          select a from T union all select b from T                                          | ROW_BY_ROW | true
          select cast(at as date) as day, sum(x) from T group by 1                           | GROUPED    | true
          select distinct day from T                                                         | GROUPED    | true
          with g as (select day, sum(x) as s from T group by all) select * from g            | GROUPED    | true
          select min(day) as day, id from T group by id                                      | GROUPED    | false
          select date(first_at) as day from (select min(at) as first_at from T group by id)  | GROUPED    | false
          select coalesce(max(day), null) as day from T                                      | GROUPED    | false
          select day, sum(x) from T group by 1 having sum(x) > 9                             | OPAQUE     | false
          select * from (select day, sum(x) as s from T group by 1) where s > 9              | OPAQUE     | false
          select day, count(*) from (select day, id from T group by 1, 2) group by 1         | OPAQUE     | false
          select day, lag(x) over (order by day) from T                                      | OPAQUE     | false
          select distinct on (id) * from T                                                   | OPAQUE     | false
          select * from T order by x limit 3                                                 | OPAQUE     | false
          select * from T a join T b using (id)                                              | OPAQUE     | false
          with s as (select * from T) select * from s where x > (select avg(x) from s)       | OPAQUE     | false
          select * from codes left join T using (k)                                          | OPAQUE     | false
          select * from T right join codes using (k)                                         | OPAQUE     | false
          select * from codes where k in (select k from T)                                   | OPAQUE     | false
          select a from T union select a from T                                              | OPAQUE     | false
          select a from T union all select 1                                                 | OPAQUE     | false
          with recursive r as (select * from T) select * from r                              | OPAQUE     | false
          """)
  void tellsWhatASelectDoesWithItsRows(String sql, Shape.Kind kind, boolean local) {
    Shape shape = read(sql);

    assertThat(shape.kind()).isEqualTo(kind);
    assertThat(shape.isLocalTo("day")).isEqualTo(local);
  }

  @Test
  void knowsADayWhenItSeesOne() {
    assertThat(
            read("select a, b, c as e, d from (select cast(t as date) as a, t::date as b,"
                    + " date_trunc('day', t) as c, date_trunc('hour', t) as d from T)")
                .dayColumns())
        .containsExactlyInAnyOrder("a", "b", "e");
  }

  @Test
  void knowsEveryAggregateOfDuckDb(@TempDir Path temp) {
    try (DuckDb duckDb = new DuckDb("100MB", 1, temp);
        DuckSession session = duckDb.session()) {
      assertThat(
              session.read(
                  "select distinct function_name from duckdb_functions() where function_type ="
                      + " 'aggregate'"))
          .map(row -> row.text(0))
          .hasSizeGreaterThan(50)
          .filteredOn(name -> !ShapeReader.AGGREGATE.matcher(name).matches())
          .isEmpty();
    }
  }

  @Property(tries = 500, seed = "13")
  void neverFailsOnSqlThatIsBroken(@ForAll("words") List<String> words) {
    Shape shape = read(String.join(" ", words));

    assertThat(shape.isRowByRow() && !words.contains("T")).isFalse();
  }

  @Provide
  Arbitrary<List<String>> words() {
    return Arbitraries.of(
            "select",
            "from",
            "with",
            "T",
            "(",
            ")",
            ",",
            "as",
            "a",
            "union",
            "all",
            "distinct",
            "group",
            "*",
            ".",
            "'",
            "left",
            "join")
        .list()
        .ofMaxSize(14);
  }

  private static Shape read(String sql) {
    String marked = TemplateUsage.marked("t");
    return ShapeReader.read(sql.replaceAll("\\bT\\b", marked), Map.of(marked, Shape.relation("t")));
  }
}
