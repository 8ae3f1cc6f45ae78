package dev.sluice.connectors;

import static org.assertj.core.api.Assertions.assertThat;

import com.fasterxml.jackson.databind.ObjectMapper;
import com.networknt.schema.InputFormat;
import com.networknt.schema.SchemaRegistry;
import com.networknt.schema.SpecificationVersion;
import dev.sluice.api.Extension;
import dev.sluice.support.Disk;
import dev.sluice.testing.Project;
import dev.sluice.testing.Shop;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.yaml.snakeyaml.Yaml;

/** Plug-ins that are compiled here against the API alone, and packed as a user's would be. */
class PluginsIT {
  private static final String FORMAT =
      """
      public class Fixed implements FormatType {
        public String name() { return "fixed"; }
        public List<Setting> settings() { return List.of(Setting.of("width", Setting.Kind.INTEGER, "Of an id.").required()); }
        public void parse(InputStream in, Settings settings, List<Column> columns, RowWriter rows) throws IOException {
          int width = (int) settings.integer("width", 0);
          for (String line : new String(in.readAllBytes()).split("\\n")) {
            if (line.length() < width) rows.reject(line, "it is too short");
            else rows.write(new Object[] {line.startsWith("x") ? line : Long.valueOf(line.substring(0, width)), line.substring(width)});
          }
        }
      }\
      """;
  private static final String TASK =
      """
      public class Probe implements TaskType {
        public String name() { return "NAME"; }
        public List<Setting> settings() { return List.of(Setting.text("text", "What to say.")); }
        public Object run(Settings settings, Context context) throws Exception {
          context.log("saying " + settings.text("text"));
          if (settings.text("text").startsWith("hush")) throw new IllegalStateException(settings.text("text"));
          boolean seesGuava = getClass().getClassLoader().getResource("com/google/common/base/Suppliers.class") != null;
          return Map.of("said", "NAME:" + settings.text("text"), "alone", !seesGuava);
        }
      }\
      """;
  private static final String TARGET =
      """
      public class Memo implements ExportTarget {
        public String name() { return "memo"; }
        public boolean accepts(String url) { return url.startsWith("memo:"); }
        public void export(Settings settings, Context context, Export export) throws Exception {
          List<String> lines = new ArrayList<>(List.of(export.changes().map(all -> all.ranges().toString()).orElse("all")));
          export.readChanged(values -> lines.add(Arrays.toString(values)));
          Files.write(context.folder().resolve(settings.text("to").substring(5)), lines);
        }
      }\
      """;

  @TempDir Path temp;
  private Shop shop;

  @BeforeEach
  void writeProject() {
    shop = new Shop(temp.resolve("shop"));
  }

  @Test
  void aFormatHasTheQuarantineAndDeclaresItsSettings() throws Exception {
    install("fixed", "Fixed", FORMAT);
    String settings =
        "interval: 1d\n"
            + "start: 2025-01-01\n"
            + "max_bad_share: 90%\n"
            + "sources:\n"
            + "  sales: {type: files, url: data, file: '%Y-%m-%d.csv', format: {type: fixed, width:"
            + " 3, columns: {id: integer, note: string}}}";
    shop.write("sql/shop/pipeline.yaml", settings);
    shop.write(Shop.file(1), "001one\n2\nx03three\n004");

    assertThat(shop.run(1, 1).exits(0).out()).contains("4 read = 2 published + 2 quarantined");
    assertThat(shop.rows("select id, note, raw_line from bronze.sales order by id"))
        .isEqualTo("1|one|1 4||4");
    assertThat(shop.project.rows("select reason from audit.quarantine order by raw_line"))
        .containsExactly("it is too short", "id is not of type integer: 'x03three'");

    var schema =
        SchemaRegistry.withDefaultDialect(SpecificationVersion.DRAFT_7)
            .getSchema(shop.sluice("schema").exits(0).json());
    String wrong = settings.replace("width", "widht");
    assertThat(schema.validate(asJson(settings), InputFormat.JSON)).isEmpty();
    assertThat(schema.validate(asJson(wrong), InputFormat.JSON)).isNotEmpty();
    shop.write("sql/shop/pipeline.yaml", wrong);
    assertThat(shop.sluice("check").exits(2).out())
        .contains("pipeline.yaml:5", "Did you mean 'width'?");

    Disk.discard(shop.project.folder.resolve("plugins"));
    assertThat(shop.sluice("status shop").out())
        .as("what was run can be read without the jar")
        .contains("1 done");
  }

  @Test
  void twoJarsWithOneClassNameKeepApartAndTravelWithADeploy() throws Exception {
    install("one", "Probe", TASK.replace("NAME", "one"));
    install("two", "Probe", TASK.replace("NAME", "two"));
    shop.write(".gitignore", "*.jar\n");
    shop.write(
        "sql/job/pipeline.yaml",
        """
        vars: {hush: false}
        tasks:
          first: {type: one, text: "{{ env_var('WORD') if var('hush') else 'hi' }}"}
          second: {type: two, text: "{{ output('first').said }} {{ output('first').alone }}"}
        """);
    shop.project.environment.put("WORD", "hush-1234");
    shop.sluice("deploy").exits(0);
    Disk.discard(shop.project.folder.resolve("plugins"));

    shop.sluice("run job").exits(0);
    assertThat(shop.sluice("logs job second").out())
        .contains("saying one:hi true", "two:one:hi true");

    assertThat(shop.sluice("run job --var hush=true").err())
        .contains("IllegalStateException: *** (Probe.java:")
        .doesNotContain("1234");
    assertThat(shop.sluice("logs job first").out()).contains("saying ***").doesNotContain("1234");
  }

  @Test
  void aTargetIsToldWhichDaysHaveChanged() throws Exception {
    install("memo", "Memo", TARGET);
    shop.model("gold.daily", Shop.DAILY);
    shop.settings("{}\ntasks: {copy: {export: gold.daily, to: 'memo:sent.txt'}}");
    Path sent = shop.project.folder.resolve("sent.txt");
    shop.sales(1, "1,north,5");
    shop.sales(2, "2,north,7");

    shop.run(1, 1).exits(0);
    assertThat(Files.readAllLines(sent)).containsExactly("all", "[2025-01-01, 5]");
    shop.run(2, 2).exits(0);
    assertThat(Files.readAllLines(sent))
        .containsExactly("[Range[from=2025-01-02, to=2025-01-03]]", "[2025-01-02, 7]");
    shop.correct(1).exits(0);
    assertThat(Files.readAllLines(sent)).containsExactly("[Range[from=2025-01-01, to=2025-01-02]]");
  }

  @Test
  void aDamagedJarIsNamed() {
    shop.write("plugins/half.jar", "PK");

    Project.Result checked = shop.sluice("check");

    assertThat(checked.exit()).isEqualTo(2);
    assertThat(checked.err()).contains("plugins/half.jar: cannot load it");
  }

  private static String asJson(String yaml) throws IOException {
    return new ObjectMapper().writeValueAsString(new Yaml().load(yaml));
  }

  private void install(String jar, String type, String source) throws Exception {
    Path classes = Files.createTempDirectory(temp, "classes");
    Path file =
        Files.writeString(
            classes.resolve(type + ".java"),
            "import dev.sluice.api.*; import java.io.*; import java.nio.file.*; import"
                + " java.util.*;\n"
                + source);
    Files.writeString(
        Files.createDirectories(classes.resolve("META-INF/services"))
            .resolve(Extension.class.getName()),
        type);
    String api =
        Path.of(Extension.class.getProtectionDomain().getCodeSource().getLocation().toURI())
            .toString();
    Path target =
        Files.createDirectories(shop.project.folder.resolve("plugins")).resolve(jar + ".jar");
    run("javac", "-cp", api, file.toString());
    run("jar", "cf", target.toString(), "-C", classes.toString(), ".");
  }

  private static void run(String tool, String... arguments) {
    assertThat(
            java.util.spi.ToolProvider.findFirst(tool)
                .orElseThrow()
                .run(System.out, System.err, arguments))
        .isZero();
  }
}
