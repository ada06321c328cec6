<?xml version="1.0" encoding="UTF-8" standalone="yes"?>
{# A DrawingML chart, filled in by office_chart.py. Office refuses elements out of this order, and reads
   a missing switch as "on", so each one is spelt out. #}
{% macro fill(colour, alpha=100) %}
  {% if colour %}
  <a:solidFill><a:srgbClr val="{{ colour[1:] }}"><a:alpha val="{{ alpha * 1000 }}"/></a:srgbClr></a:solidFill>
  {% else %}
  <a:noFill/>
  {% endif %}
{% endmacro %}
{% macro stroke(colour, width=0.75, dash="solid") %}
  <a:ln w="{{ (width * 12700) | int }}">{{ fill(colour) }}<a:prstDash val="{{ dash }}"/><a:round/></a:ln>
{% endmacro %}
{% macro font(colour, share=1) %}
  <c:txPr><a:bodyPr/><a:lstStyle/>
    <a:p><a:pPr><a:defRPr sz="{{ [(share * size) | int, 100] | max }}">{{ fill(colour) }}</a:defRPr></a:pPr></a:p>
  </c:txPr>
{% endmacro %}
{% macro words(lines, bold=0, wrap="square") %}
  <c:tx><c:rich><a:bodyPr wrap="{{ wrap }}"/><a:lstStyle/>
    {% for text in lines %}
    <a:p><a:r><a:rPr sz="{{ size }}" b="{{ bold }}">{{ fill(theme.INK) }}</a:rPr><a:t>{{ fitted(text) or "\u00a0" }}</a:t></a:r></a:p>
    {% endfor %}
  </c:rich></c:tx>
{% endmacro %}
{% macro title(text, bold=0, spaced=false) %}
  {% set lines = ([""] if spaced else []) + ([text] if text else []) %}
  {% if lines %}<c:title>{{ words(lines, bold) }}<c:overlay val="0"/></c:title>{% endif %}
{% endmacro %}
{% macro texts(place, values) %}
  <c:strRef><c:f>{{ place }}</c:f><c:strCache><c:ptCount val="{{ values | length }}"/>
    {% for value in values %}<c:pt idx="{{ loop.index0 }}"><c:v>{{ value }}</c:v></c:pt>{% endfor %}
  </c:strCache></c:strRef>
{% endmacro %}
{% macro shows(value) %}
  <c:showLegendKey val="0"/><c:showVal val="{{ value }}"/><c:showCatName val="0"/>
  <c:showSerName val="0"/><c:showPercent val="0"/><c:showBubbleSize val="0"/>
{% endmacro %}
{% macro all_series(kind) %}
  <c:varyColors val="0"/>
  {% for index, one in series if one.kind == kind %}
  <c:ser>
    <c:idx val="{{ index }}"/><c:order val="{{ index }}"/>
    <c:tx>{{ texts(head(index + 1), [one.name]) }}</c:tx>
    {% if kind in ("line", "axis") %}
    <c:spPr>{{ stroke(one.width and one.colour, one.width, one.dash) }}</c:spPr>
    <c:marker>
      {% if one.marker %}
      <c:symbol val="circle"/><c:size val="{{ one.marker }}"/>
      <c:spPr>{{ fill(one.colour) }}{{ stroke(none) }}</c:spPr>
      {% else %}
      <c:symbol val="none"/>
      {% endif %}
    </c:marker>
    {% else %}
    <c:spPr>{{ fill(one.colour, 14 if kind == "shade" else 100) }}{{ stroke(none) }}</c:spPr>
    {% endif %}
    {% if kind in ("bar", "shade") %}<c:invertIfNegative val="0"/>{% endif %}
    {% for colour in one.colours or [] %}
    <c:dPt><c:idx val="{{ loop.index0 }}"/><c:invertIfNegative val="0"/><c:bubble3D val="0"/>
      <c:spPr>{{ fill(colour) }}</c:spPr>
    </c:dPt>
    {% endfor %}
    {% if one.labels %}
    <c:dLbls>
      {% for label in one.labels %}{% if label %}
      <c:dLbl><c:idx val="{{ loop.index0 }}"/>{{ words([label], (kind in ("line", "bar")) | int, "none") }}
        <c:dLblPos val="{{ {'line': 't', 'bar': 'inBase', 'shade': 'inEnd', 'axis': 'b'}[kind] }}"/>{{ shows(1) }}</c:dLbl>
      {% endif %}{% endfor %}
      {{ shows(0) }}
    </c:dLbls>
    {% endif %}
    <c:cat>{{ texts(body(0), labels) }}</c:cat>
    <c:val><c:numRef><c:f>{{ body(index + 1) }}</c:f><c:numCache>
      <c:formatCode>General</c:formatCode><c:ptCount val="{{ labels | length }}"/>
      {% for place, value in known(one.values) %}<c:pt idx="{{ place }}"><c:v>{{ value }}</c:v></c:pt>{% endfor %}
    </c:numCache></c:numRef></c:val>
    {% if kind in ("line", "axis") %}<c:smooth val="0"/>{% endif %}
  </c:ser>
  {% endfor %}
{% endmacro %}
{% macro axes(first) %}<c:axId val="{{ first }}"/><c:axId val="{{ first + 1 }}"/>{% endmacro %}
<c:chartSpace xmlns:c="http://schemas.openxmlformats.org/drawingml/2006/chart"
    xmlns:a="http://schemas.openxmlformats.org/drawingml/2006/main"
    xmlns:r="http://schemas.openxmlformats.org/officeDocument/2006/relationships">
  <c:date1904 val="0"/><c:roundedCorners val="0"/>
  <c:chart>
    {{ title(titled and chart.title, 1) }}
    <c:autoTitleDeleted val="{{ 0 if titled and chart.title else 1 }}"/>
    <c:plotArea>
      <c:layout/>
      {% if "area" in kinds %}
      <c:areaChart><c:grouping val="stacked"/>{{ all_series("area") }}{{ axes(1) }}</c:areaChart>
      {% endif %}
      {% if "bar" in kinds %}
      <c:barChart>
        <c:barDir val="{{ 'bar' if chart.horizontal else 'col' }}"/>
        <c:grouping val="{{ 'stacked' if stacked else 'clustered' }}"/>
        {{ all_series("bar") }}
        <c:gapWidth val="{{ 300 if 'area' in kinds else 40 }}"/><c:overlap val="{{ 100 if stacked else 0 }}"/>{{ axes(1) }}
      </c:barChart>
      {% endif %}
      {% if "line" in kinds or not ("area" in kinds or "bar" in kinds) %}
      <c:lineChart><c:grouping val="standard"/>{{ all_series("line") }}<c:marker val="1"/>{{ axes(1) }}</c:lineChart>
      {% endif %}
      {% if "shade" in kinds %}
      <c:barChart><c:barDir val="col"/><c:grouping val="clustered"/>{{ all_series("shade") }}
        <c:gapWidth val="0"/><c:overlap val="100"/>{{ axes(3) }}
      </c:barChart>
      {% endif %}
      {% if "axis" in kinds %}
      <c:lineChart><c:grouping val="standard"/>{{ all_series("axis") }}<c:marker val="1"/>{{ axes(3) }}</c:lineChart>
      {% endif %}
      <c:catAx>
        <c:axId val="1"/>
        <c:scaling><c:orientation val="{{ 'maxMin' if chart.horizontal else 'minMax' }}"/></c:scaling>
        <c:delete val="0"/><c:axPos val="{{ 'l' if chart.horizontal else 'b' }}"/>
        {# The title's empty first line makes room for the labels of the "axis" series. #}
        {{ title(chart.x_title, spaced="axis" in kinds) }}
        <c:majorTickMark val="none"/><c:minorTickMark val="none"/>
        <c:tickLblPos val="{{ 'none' if 'axis' in kinds else 'low' }}"/>
        <c:spPr>{{ stroke(theme.GREY) }}</c:spPr>
        <c:txPr><a:bodyPr rot="0" vert="horz"/><a:lstStyle/>
          <a:p><a:pPr><a:defRPr sz="{{ size }}">{{ fill(theme.INK) }}</a:defRPr></a:pPr></a:p>
        </c:txPr>
        <c:crossAx val="2"/><c:crosses val="autoZero"/><c:auto val="0"/>
        <c:lblAlgn val="ctr"/><c:lblOffset val="100"/>
        <c:tickLblSkip val="1"/><c:noMultiLvlLbl val="1"/>
      </c:catAx>
      <c:valAx>
        <c:axId val="2"/>
        <c:scaling><c:orientation val="minMax"/><c:max val="{{ scale[1] }}"/><c:min val="{{ scale[0] }}"/></c:scaling>
        <c:delete val="0"/><c:axPos val="{{ 'b' if chart.horizontal else 'l' }}"/>
        <c:majorGridlines><c:spPr>{{ stroke(theme.GRID) }}</c:spPr></c:majorGridlines>
        {{ title(titled and chart.unit) }}
        <c:numFmt formatCode="{{ digits }};\−{{ digits }}" sourceLinked="0"/>
        <c:majorTickMark val="none"/><c:minorTickMark val="none"/><c:tickLblPos val="nextTo"/>
        <c:spPr>{{ stroke(none) }}</c:spPr>{{ font(theme.MUTED) }}
        <c:crossAx val="1"/><c:crosses val="{{ 'max' if chart.horizontal else 'autoZero' }}"/>
        <c:crossBetween val="between"/><c:majorUnit val="{{ scale[2] }}"/>
      </c:valAx>
      {% if "shade" in kinds or "axis" in kinds %}
      <c:catAx>
        <c:axId val="3"/><c:scaling><c:orientation val="minMax"/></c:scaling>
        <c:delete val="1"/><c:axPos val="b"/>
        <c:majorTickMark val="none"/><c:minorTickMark val="none"/><c:tickLblPos val="none"/>
        <c:crossAx val="4"/><c:crosses val="autoZero"/>
      </c:catAx>
      <c:valAx>
        <c:axId val="4"/><c:scaling><c:orientation val="minMax"/><c:max val="1"/><c:min val="0"/></c:scaling>
        <c:delete val="0"/><c:axPos val="r"/>
        <c:majorTickMark val="none"/><c:minorTickMark val="none"/><c:tickLblPos val="none"/>
        <c:spPr>{{ stroke(none) }}</c:spPr>
        <c:crossAx val="3"/><c:crosses val="max"/><c:crossBetween val="between"/>
      </c:valAx>
      {% endif %}
      <c:spPr>{{ fill(none) }}</c:spPr>
    </c:plotArea>
    {% if legend %}
    <c:legend>
      <c:legendPos val="b"/>
      {% for index, one in series if not one.legend %}
      <c:legendEntry><c:idx val="{{ index }}"/><c:delete val="1"/></c:legendEntry>
      {% endfor %}
      <c:overlay val="0"/>{{ font(theme.INK, 0.87) }}
    </c:legend>
    {% endif %}
    <c:plotVisOnly val="0"/><c:dispBlanksAs val="gap"/>
  </c:chart>
  <c:spPr>{{ fill(theme.PAPER) }}{{ stroke(none) }}</c:spPr>
</c:chartSpace>
