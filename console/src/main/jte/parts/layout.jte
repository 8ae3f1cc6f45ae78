@import gg.jte.Content
@import java.util.List
@param String title
@param String section = ""
@param boolean charts = false
@param Content content
<!doctype html>
<html lang="en">
<head>
  <meta charset="utf-8">
  <meta name="viewport" content="width=device-width, initial-scale=1">
  <title>${title} · Sluice</title>
  <link rel="icon" href="/assets/icon.svg">
  <link rel="stylesheet" href="/assets/console.css">
  <script src="/assets/console.js" defer></script>
  @if(charts)
    <script src="/assets/chart.umd.js" defer></script>
    <script src="/assets/charts.js" defer></script>
  @endif
</head>
<body>
  <a class="skip" href="#main">Skip to the content</a>
  <header>
    <a class="brand" href="/"><img src="/assets/icon.svg" alt="" width="22" height="22">Sluice</a>
    <nav aria-label="Main">
      @for(String name : List.of("Pipelines", "Quality", "Dashboards", "Explore", "Tables", "SQL"))
        <a href="/${name.equals("Pipelines") ? "" : name.toLowerCase(java.util.Locale.ROOT)}" aria-current="${name.equals(section) ? "page" : "false"}">${name}</a>
      @endfor
    </nav>
    <span id="offline" role="status" hidden>The console does not answer. This page may be out of date.</span>
  </header>
  <main id="main">${content}</main>
</body>
</html>
