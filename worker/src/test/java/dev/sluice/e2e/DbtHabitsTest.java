package dev.sluice.e2e;

import static org.assertj.core.api.Assertions.assertThat;

import dev.sluice.testing.Project;
import java.io.IOException;
import java.nio.file.Path;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

/** A project as a dbt user writes it: seeds, short names, and checks under columns. */
class DbtHabitsTest {
  private static final String SETTINGS =
      """
      models:
        orders:
          columns:
            - name: id
              tests: [unique, not_null]
            - name: customer_id
              data_tests:
                - relationships: {arguments: {to: ref('customers'), field: id}}
        customers:
          columns:
            id: {description: The key, checks: [unique]}
      """;

  private Project project;

  @BeforeEach
  void write(@TempDir Path temp) throws IOException {
    project = new Project(temp);
    project.write("sql/shop/pipeline.yaml", SETTINGS);
    project.write("sql/shop/seeds/raw_customers.csv", "ID,Zip\n1,01234\n2,\n");
    project.write("sql/shop/seeds/raw_orders.csv", "id,customer_id,order\n1,1,2025-01-15\n");
    project.write("sql/shop/marts/customers.sql", "select * from {{ ref('raw_customers') }}");
    project.write(
        "sql/shop/marts/orders.sql",
        "{{ config(checks={'few': {'range': {'of': 'id', 'max': 9}}})}} select * from {{"
            + " ref('raw_orders') }}");
  }

  @Test
  void anEditedSeedIsCheckedAndEachTablesCheckIsAcceptedAlone() throws IOException {
    project.sluice("run", "shop").exits(0);
    assertThat(
            project.value(
                "select zip, \"order\" + 1 from marts.orders join marts.customers c on c.id ="
                    + " customer_id"))
        .isEqualTo("01234|2025-01-16");

    project.write("sql/shop/seeds/raw_customers.csv", "ID,Zip\n1,01234\n1,\n");
    project.write(
        "sql/shop/seeds/raw_orders.csv", "id,customer_id,order\n1,1,2025-01-15\n1,1,2025-01-16\n");

    assertThat(project.sluice("run", "shop").exits(3).err())
        .contains("--accept marts.customers.id_unique");
    project.sluice("retry", "shop", "--accept=id_unique", "--reason=known").exits(2);
    assertThat(
            project
                .sluice("retry", "shop", "--accept=marts.customers.id_unique", "--reason=known")
                .exits(3)
                .err())
        .contains("--accept marts.orders.id_unique");
    assertThat(project.value("select count(*) from marts.orders")).isEqualTo("1");
  }

  @Test
  void checkListsEveryMistakeAtOnce() throws IOException {
    project.write(
        "sql/shop/pipeline.yaml",
        "name: shop\nversion: 2\ntasks: {a: {comand: [x]}}\n"
            + SETTINGS.replace("not_null", "notnull"));
    project.write("sql/shop/seeds/bad.csv", "a,b\n1,2\n3,4\n5,6,7\n");
    project.write(
        "sql/shop/marts/a.sql", "select * from {{ ref('ordres') }}, {{ ref('nowhere') }}");
    project.write("sql/shop/marts/b.sql", "select zap from {{ ref('customers') }}");
    project.write("sql/shop/marts/c.sql", "selec 1 from {{ ref('b') }}");
    project.write("sql/shop/marts/d.sql", "select * from {{ ref('a') }}");
    project.write("sql/shop/marts/e.sql", "select * from {{ ref('e') }}");
    project.write(
        "sql/shop/staging/e.sql",
        "{{ config(materialized='incremental', tags=[]) }} select 1 as n");

    assertThat(project.sluice("check").exits(2).out())
        .contains(
            "'name'",
            "'version'",
            "'comand'",
            "'notnull'",
            "bad.csv: line 4",
            "'ordres'",
            "'nowhere'",
            "zap",
            "marts/c.sql",
            "marts.e or staging.e",
            "'incremental'",
            "'tags'")
        .contains("12 mistakes")
        .doesNotContain("d.sql");
  }

  @Test
  void checkSaysWhenThereIsNoProject(@TempDir Path empty) {
    assertThat(new Project(empty).sluice("check").exits(0).err())
        .contains("holds no project", "sluice init");
  }
}
