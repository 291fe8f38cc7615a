<?xml version="1.0" encoding="utf-8"?>
<!DOCTYPE TS>
<TS version="2.1" language="zh_CN">
  <context>
    <name>KernelDensity</name>
    <message>
      <source>Attribute density</source>
      <translation>属性核密度</translation>
    </message>
    <message>
      <source>Draws a smooth histogram of a numeric field, such as prices, ages or travel times.</source>
      <translation>为价格、年龄、出行时间等数值字段绘制平滑的直方图。</translation>
    </message>
    <message>
      <source>The density is probability per unit of the field, so the area under the curve is 1. The table lists the curve, and the report draws it over a histogram.</source>
      <translation>密度是每单位字段值的概率，因此曲线下的面积为 1。表格列出曲线上的点，报告把曲线画在直方图上。</translation>
    </message>
    <message>
      <source>The two rules of thumb blur separate peaks. Without bounds the curve spills into impossible values, such as negative prices.</source>
      <translation>两种经验法则会模糊彼此分开的峰。不设边界时，曲线会延伸到不可能的取值，例如负的价格。</translation>
    </message>
    <message>
      <source>Layer or table</source>
      <translation>图层或表格</translation>
    </message>
    <message>
      <source>Its geometry is not used.</source>
      <translation>不使用其几何图形。</translation>
    </message>
    <message>
      <source>Field</source>
      <translation>字段</translation>
    </message>
    <message>
      <source>The numbers. They may be stored as text.</source>
      <translation>要分析的数值，可以以文本形式存储。</translation>
    </message>
    <message>
      <source>Bandwidth (automatic if not set)</source>
      <translation>带宽（不设置则自动确定）</translation>
    </message>
    <message>
      <source>The kernel's radius, in the field's unit; for the Gaussian, its standard deviation. Use a positive number, or leave it blank or 0 for the rule's.</source>
      <translation>核的半径，单位与字段相同；对高斯核则是其标准差。请输入正数；留空或为 0 时按规则确定。</translation>
    </message>
    <message>
      <source>Bandwidth rule</source>
      <translation>带宽规则</translation>
    </message>
    <message>
      <source>How the automatic bandwidth is found. Sheather-Jones suits several peaks.</source>
      <translation>自动确定带宽的方法。Sheather-Jones 适合多峰数据。</translation>
    </message>
    <message>
      <source>Lower bound</source>
      <translation>下界</translation>
    </message>
    <message>
      <source>The lowest possible value. Rows below it are left out and counted.</source>
      <translation>可能的最小值。低于它的行将被跳过并计数。</translation>
    </message>
    <message>
      <source>Upper bound</source>
      <translation>上界</translation>
    </message>
    <message>
      <source>The highest possible value. Rows above it are left out and counted.</source>
      <translation>可能的最大值。高于它的行将被跳过并计数。</translation>
    </message>
    <message>
      <source>Boundary method</source>
      <translation>边界处理方法</translation>
    </message>
    <message>
      <source>How the curve is kept within the bounds. Transformation smooths the log (one bound) or the logit (two), and suits long tails.</source>
      <translation>使曲线保持在边界之内的方法。变换法对数值的对数（一个边界）或 logit（两个边界）进行平滑，适合长尾数据。</translation>
    </message>
    <message>
      <source>Reflection</source>
      <translation>反射</translation>
    </message>
    <message>
      <source>Cut and normalise</source>
      <translation>截断并归一化</translation>
    </message>
    <message>
      <source>Transformation</source>
      <translation>变换</translation>
    </message>
    <message>
      <source>Density curve</source>
      <translation>密度曲线</translation>
    </message>
    <message>
      <source>A table of x and density.</source>
      <translation>包含 x 和 density 两列的表格。</translation>
    </message>
    <message>
      <source>A page with the curve over a histogram.</source>
      <translation>在直方图上叠加曲线的网页。</translation>
    </message>
    <message>
      <source>Bandwidth used</source>
      <translation>所用带宽</translation>
    </message>
    <message>
      <source>a bandwidth is set</source>
      <translation>已设置带宽</translation>
    </message>
    <message>
      <source>The computer ran out of memory. Use larger cells, a smaller extent or fewer features.</source>
      <translation>计算机内存不足。请增大像元、缩小范围或减少要素。</translation>
    </message>
    <message>
      <source>Heatmaps</source>
      <translation>热力图</translation>
    </message>
    <message>
      <source>On streets</source>
      <translation>沿街道</translation>
    </message>
    <message>
      <source>Spots, risk and averages</source>
      <translation>热点、风险与均值</translation>
    </message>
    <message>
      <source>Preparing and exploring</source>
      <translation>准备与探索</translation>
    </message>
    <message>
      <source>Cancelled. No file was changed.</source>
      <translation>已取消，未改动任何文件。</translation>
    </message>
    <message>
      <source>The datum transformation from {source} does not cover all the data, or lacks its grid, so QGIS used a rougher one. Check it in the project's properties.</source>
      <translation>从 {source} 出发的基准面变换未覆盖全部数据，或缺少所需的格网文件，因此 QGIS 使用了较粗略的变换。请在工程属性中检查。</translation>
    </message>
    <message>
      <source>This needs the Python library {library}, which QGIS could not load ({reason}). {advice} Then restart QGIS.</source>
      <translation>此功能需要 Python 库 {library}，但 QGIS 无法加载它（{reason}）。{advice} 然后重启 QGIS。</translation>
    </message>
    <message>
      <source>Choose python3-{library} in OSGeo4W Setup, or in the OSGeo4W Shell run: python -m pip install {packages}</source>
      <translation>请在 OSGeo4W Setup 中选择 python3-{library}，或在 OSGeo4W Shell 中运行：python -m pip install {packages}</translation>
    </message>
    <message>
      <source>Install a current QGIS, which includes it. Or, for QGIS 3.40 and earlier, run in Terminal: /Applications/QGIS.app/Contents/MacOS/bin/pip3 install {packages}</source>
      <translation>请安装包含该库的新版 QGIS。若为 QGIS 3.40 或更早版本，也可在终端运行：/Applications/QGIS.app/Contents/MacOS/bin/pip3 install {packages}</translation>
    </message>
    <message>
      <source>In a terminal, run: flatpak run --devel --command=pip3 org.qgis.qgis install --user {packages} (install the org.kde.Sdk that it asks for, if it does).</source>
      <translation>请在终端运行：flatpak run --devel --command=pip3 org.qgis.qgis install --user {packages}（若提示缺少 org.kde.Sdk，请先安装）。</translation>
    </message>
    <message>
      <source>Install your system's package, for example: sudo apt install python3-{library}</source>
      <translation>请安装系统提供的软件包，例如：sudo apt install python3-{library}</translation>
    </message>
    <message>
      <source>Network</source>
      <translation>网络</translation>
    </message>
    <message>
      <source>Streets or other lines, in any CRS. They need not be split at junctions.</source>
      <translation>任意坐标系的街道或其他线，无需在交叉口处打断。</translation>
    </message>
    <message>
      <source>Lixel length (automatic if not set)</source>
      <translation>线性单元长度（不设置则自动确定）</translation>
    </message>
    <message>
      <source>The longest piece of street in the output, in the distance unit. Use a positive number, or leave it blank or 0 for about a tenth of the radius.</source>
      <translation>输出中每段街道的最大长度，以距离单位计。请输入正数；留空或为 0 时约取搜索半径的十分之一。</translation>
    </message>
    <message>
      <source>Length unit</source>
      <translation>长度单位</translation>
    </message>
    <message>
      <source>Densities are per this length of street.</source>
      <translation>密度按此长度的街道计算。</translation>
    </message>
    <message>
      <source>Kilometres</source>
      <translation>千米</translation>
    </message>
    <message>
      <source>Metres</source>
      <translation>米</translation>
    </message>
    <message>
      <source>Miles</source>
      <translation>英里</translation>
    </message>
    <message>
      <source>Feet</source>
      <translation>英尺</translation>
    </message>
    <message>
      <source>Events not snapped</source>
      <translation>未捕捉的事件</translation>
    </message>
    <message>
      <source>The events that were too far from the network, and were left out.</source>
      <translation>因距网络过远而被跳过的事件。</translation>
    </message>
    <message>
      <source>Rule at junctions</source>
      <translation>交叉口规则</translation>
    </message>
    <message>
      <source>Continuous keeps the total, and is smooth across junctions. Discontinuous loses weight at dead ends. Shortest path overstates the density near junctions.</source>
      <translation>连续型保持总量，且在交叉口处平滑。不连续型会在断头路处损失权重。最短路径会高估交叉口附近的密度。</translation>
    </message>
    <message>
      <source>Snap distance (100 m if not set)</source>
      <translation>捕捉距离（不设置则为 100 米）</translation>
    </message>
    <message>
      <source>Events farther than this from any line are left out and counted. Use a positive number in the distance unit, or leave it blank or 0 for 100 m.</source>
      <translation>与所有线的距离都超过此值的事件将被跳过并计数。请输入以距离单位计的正数；留空或为 0 时取 100 米。</translation>
    </message>
    <message>
      <source>Connect lines</source>
      <translation>线的连接方式</translation>
    </message>
    <message>
      <source>Shared vertices suit OpenStreetMap, and keep a bridge apart from the road below.</source>
      <translation>“在共有节点处”适合 OpenStreetMap 数据，桥梁不会与下方的道路相连。</translation>
    </message>
    <message>
      <source>At shared vertices</source>
      <translation>在共有节点处</translation>
    </message>
    <message>
      <source>At every crossing</source>
      <translation>在所有相交处</translation>
    </message>
    <message>
      <source>Join tolerance</source>
      <translation>连接容差</translation>
    </message>
    <message>
      <source>A dead end this near another line is joined to it. Use a positive number in the distance unit, or 0 to join none.</source>
      <translation>与其他线的距离在此值以内的断头将与之相连。请输入以距离单位计的正数；为 0 则不连接。</translation>
    </message>
    <message>
      <source>Small unconnected pieces</source>
      <translation>不连通的小片段</translation>
    </message>
    <message>
      <source>An event on a scrap of line under 500 m long is trapped there, and shows as a false hot spot. It can go to the connected network instead, if that is at most 40 m further.</source>
      <translation>位于长度不足 500 米的零碎线段上的事件会被困在那里，形成虚假热点。若连通的网络最多只远 40 米，可改为把事件放到该网络上。</translation>
    </message>
    <message>
      <source>Prefer the connected network</source>
      <translation>优先选择连通的网络</translation>
    </message>
    <message>
      <source>Always take the nearest line</source>
      <translation>始终选择最近的线</translation>
    </message>
    <message>
      <source>HTML files</source>
      <translation>HTML 文件</translation>
    </message>
    <message>
      <source>Report</source>
      <translation>报告</translation>
    </message>
    <message>
      <source>{key} is not used, because {reason}.</source>
      <translation>未使用 {key}，因为{reason}。</translation>
    </message>
    <message>
      <source>This algorithm has no {key}, so it is not used.</source>
      <translation>此算法没有参数 {key}，因此未使用它。</translation>
    </message>
    <message>
      <source>Points in any CRS, or a table with coordinates: text, a workbook or a ZIP.</source>
      <translation>任意坐标系的点，或带坐标的表格：文本、工作簿或 ZIP。</translation>
    </message>
    <message>
      <source>What to do with placeholders such as 0, 0, lone points far from all the others, and rows marked as absent.</source>
      <translation>如何处理 0, 0 之类的占位坐标、远离其他各点的孤立点，以及标记为未出现的行。</translation>
    </message>
    <message>
      <source>Skip and count them</source>
      <translation>跳过并计数</translation>
    </message>
    <message>
      <source>Keep them</source>
      <translation>保留</translation>
    </message>
    <message>
      <source>Suspect rows</source>
      <translation>可疑的行</translation>
    </message>
    <message>
      <source>How much each feature counts, such as customers or casualties. ArcGIS calls it the population field. Blank counts every feature once.</source>
      <translation>每个要素的分量，例如顾客数或伤亡人数，即 ArcGIS 中的 Population 字段。留空则每个要素计一次。</translation>
    </message>
    <message>
      <source>Weight field</source>
      <translation>权重字段</translation>
    </message>
    <message>
      <source>Makes one band for each value, such as a kind of shop or an animal, all on one grid. NULL is a group of its own.</source>
      <translation>每个取值（如店铺类别或动物个体）生成一个波段，所有波段共用一个网格。NULL 单独成组。</translation>
    </message>
    <message>
      <source>Group field</source>
      <translation>分组字段</translation>
    </message>
    <message>
      <source>For an automatic radius. One for all is the median of the groups' own, and makes their maps comparable.</source>
      <translation>用于自动半径。统一半径取各组自身半径的中位数，使各组的地图可以比较。</translation>
    </message>
    <message>
      <source>One for all groups</source>
      <translation>所有组统一</translation>
    </message>
    <message>
      <source>Each group's own</source>
      <translation>各组分别确定</translation>
    </message>
    <message>
      <source>Groups' radius</source>
      <translation>各组的半径</translation>
    </message>
    <message>
      <source>With a group field: a page that leafs through the groups.</source>
      <translation>设置分组字段时：可逐组翻看的网页。</translation>
    </message>
    <message>
      <source>How far each feature spreads, in the distance unit; for the Gaussian, its standard deviation. Use a positive number, or leave it blank or 0 for an automatic radius.</source>
      <translation>每个要素的扩散距离（带宽），以距离单位计；对高斯核则是其标准差。请输入正数；留空或为 0 时自动确定。</translation>
    </message>
    <message>
      <source>Search radius (automatic if not set)</source>
      <translation>搜索半径（不设置则自动确定）</translation>
    </message>
    <message>
      <source>The width of a cell, in the distance unit. It changes the detail, not the values. Use a positive number, or leave it blank or 0 for an automatic size.</source>
      <translation>像元的宽度，以距离单位计。它只影响精细程度，不改变数值。请输入正数；留空或为 0 时自动确定。</translation>
    </message>
    <message>
      <source>Cell size (automatic if not set)</source>
      <translation>像元大小（不设置则自动确定）</translation>
    </message>
    <message>
      <source>The unit of the radius and of other lengths. It is on the ground, whatever the CRS.</source>
      <translation>搜索半径及其他长度的单位。无论坐标系如何，均指地面距离。</translation>
    </message>
    <message>
      <source>Distance unit</source>
      <translation>距离单位</translation>
    </message>
    <message>
      <source>How a feature's weight falls with distance. It matters much less than the radius. Automatic radii smooth equally under every kernel.</source>
      <translation>要素的权重随距离衰减的方式，其影响远小于搜索半径。自动半径在各种核函数下的平滑程度相同。</translation>
    </message>
    <message>
      <source>Kernel</source>
      <translation>核函数</translation>
    </message>
    <message>
      <source>Density is weight per area. The raw sum lets each kernel peak at its weight. Expected counts add up to the total weight, and a probability density integrates to 1; in a study area, only with the Jones-Diggle correction.</source>
      <translation>密度是单位面积上的权重。原始核求和使每个核的峰值等于其权重。期望计数之和等于总权重，概率密度的积分为 1；设有研究区时，仅 Jones-Diggle 校正如此。</translation>
    </message>
    <message>
      <source>Raw kernel sum</source>
      <translation>原始核函数和</translation>
    </message>
    <message>
      <source>Density</source>
      <translation>核密度</translation>
    </message>
    <message>
      <source>Expected count per cell</source>
      <translation>每像元期望计数</translation>
    </message>
    <message>
      <source>Probability density</source>
      <translation>概率密度</translation>
    </message>
    <message>
      <source>Output value</source>
      <translation>输出值</translation>
    </message>
    <message>
      <source>Square kilometres</source>
      <translation>平方千米</translation>
    </message>
    <message>
      <source>Square metres</source>
      <translation>平方米</translation>
    </message>
    <message>
      <source>Hectares</source>
      <translation>公顷</translation>
    </message>
    <message>
      <source>Square miles</source>
      <translation>平方英里</translation>
    </message>
    <message>
      <source>Acres</source>
      <translation>英亩</translation>
    </message>
    <message>
      <source>Square feet</source>
      <translation>平方英尺</translation>
    </message>
    <message>
      <source>Area unit</source>
      <translation>面积单位</translation>
    </message>
    <message>
      <source>Densities are per this area.</source>
      <translation>密度按此面积计算。</translation>
    </message>
    <message>
      <source>How the automatic radius is found. The ArcGIS rules and the normal reference follow the data's overall spread, and tend to oversmooth; the others follow its detail. Take the effective sample size when the weights are not counts.</source>
      <translation>自动确定搜索半径的方法。ArcGIS 规则和正态参考规则依据数据的整体离散程度，往往过度平滑；其余规则依据数据的细节。权重不是计数时，请选用有效样本量。</translation>
    </message>
    <message>
      <source>Radius rule</source>
      <translation>半径规则</translation>
    </message>
    <message>
      <source>Multiplies an automatic radius. Use a positive number: 0.5 shows more detail.</source>
      <translation>与自动半径相乘。请输入正数：0.5 可显示更多细节。</translation>
    </message>
    <message>
      <source>Radius factor</source>
      <translation>半径系数</translation>
    </message>
    <message>
      <source>Polygons within which the data was collected. Cells outside are NoData, and features outside are left out and counted.</source>
      <translation>数据采集范围的多边形。范围之外的像元为无数据，范围之外的要素将被跳过并计数。</translation>
    </message>
    <message>
      <source>Makes up for kernels that spill over the study area's edge. Cut and normalise keeps an even spread flat, and so does reflection, which mirrors the data. Only Jones-Diggle keeps the total.</source>
      <translation>补偿溢出研究区边界的核。截断并归一化使均匀分布保持平坦，对数据作镜像的反射法也是如此。只有 Jones-Diggle 保持总量。</translation>
    </message>
    <message>
      <source>Study area</source>
      <translation>研究区</translation>
    </message>
    <message>
      <source>Edge correction</source>
      <translation>边缘校正</translation>
    </message>
    <message>
      <source>Lines, or polygons' outlines, that no kernel crosses, such as a river or a coast. In any CRS.</source>
      <translation>核不能穿越的线或面的轮廓，如河流或海岸。可为任意坐标系。</translation>
    </message>
    <message>
      <source>The first reflects a kernel at a barrier, so the total stays. The second measures the way round it, and loses the weight that is blocked.</source>
      <translation>第一种在障碍处反射核，总量保持不变。第二种按绕行距离计算，被阻挡的权重会丢失。</translation>
    </message>
    <message>
      <source>Keep each point's weight</source>
      <translation>保持每个点的权重</translation>
    </message>
    <message>
      <source>Shortest way round (as ArcGIS)</source>
      <translation>最短绕行路径（同 ArcGIS）</translation>
    </message>
    <message>
      <source>Barriers</source>
      <translation>障碍</translation>
    </message>
    <message>
      <source>Rule at barriers</source>
      <translation>障碍规则</translation>
    </message>
    <message>
      <source>The same seed gives the same p-values. Use a whole number from 0.</source>
      <translation>相同的种子得到相同的 p 值。请输入不小于 0 的整数。</translation>
    </message>
    <message>
      <source>Random seed</source>
      <translation>随机种子</translation>
    </message>
    <message>
      <source>The chance of reporting any place at all where there is no cluster. Use a number between 0 and 1.</source>
      <translation>在没有聚集时报告任何地点的概率。请输入 0 到 1 之间的数。</translation>
    </message>
    <message>
      <source>Significance level</source>
      <translation>显著性水平</translation>
    </message>
    <message>
      <source>The area to map, in any CRS. It decides the working CRS, so that several layers get one grid. Features outside it still contribute. Blank takes the data and the kernels' reach, or the study area.</source>
      <translation>制图范围，坐标系不限。它决定工作坐标系，使多个图层得到同一网格。范围之外的要素仍参与计算。留空则取数据范围加上核的作用距离，或取研究区。</translation>
    </message>
    <message>
      <source>A raster whose CRS and cells the output takes, so that the two line up.</source>
      <translation>输出将采用该栅格的坐标系和像元，使两者对齐。</translation>
    </message>
    <message>
      <source>Extent</source>
      <translation>范围</translation>
    </message>
    <message>
      <source>Template raster</source>
      <translation>模板栅格</translation>
    </message>
    <message>
      <source>A projected CRS to compute and write in. Blank chooses one that is true to scale over the data.</source>
      <translation>用于计算和输出的投影坐标系。留空则自动选择在数据范围内比例准确的坐标系。</translation>
    </message>
    <message>
      <source>Automatic finds a flat map that suits the data, and takes it to the globe if none does. Planar trusts the layer's own CRS, however much it distorts.</source>
      <translation>“自动”会寻找适合数据的投影；若没有，则在地球表面上计算。“平面”直接使用图层自身的坐标系，不论其变形多大。</translation>
    </message>
    <message>
      <source>Automatic</source>
      <translation>自动</translation>
    </message>
    <message>
      <source>Planar, in the layer's own CRS</source>
      <translation>平面（图层自身的坐标系）</translation>
    </message>
    <message>
      <source>Geodesic</source>
      <translation>测地线</translation>
    </message>
    <message>
      <source>Target CRS</source>
      <translation>目标坐标系</translation>
    </message>
    <message>
      <source>Method</source>
      <translation>方法</translation>
    </message>
    <message>
      <source>The largest error of any cell, as a share of the peak. Use a number from 0 to 0.1; 0 is exact, and slower.</source>
      <translation>任一像元的最大误差占峰值的比例。请输入 0 到 0.1 之间的数；0 表示精确计算，速度较慢。</translation>
    </message>
    <message>
      <source>Tolerance</source>
      <translation>误差容限</translation>
    </message>
    <message>
      <source>A GeoTIFF. Its unit is in the legend, the log and the file.</source>
      <translation>GeoTIFF 栅格。其单位见图例、日志和文件本身。</translation>
    </message>
    <message>
      <source>Features used</source>
      <translation>已用要素数</translation>
    </message>
    <message>
      <source>Features skipped</source>
      <translation>跳过要素数</translation>
    </message>
    <message>
      <source>Search radius used</source>
      <translation>所用搜索半径</translation>
    </message>
    <message>
      <source>Cell size used</source>
      <translation>所用像元大小</translation>
    </message>
    <message>
      <source>Hot spots</source>
      <translation>热点区域</translation>
    </message>
    <message>
      <source>Outlines and ranks the hot spots of a density raster.</source>
      <translation>勾绘密度栅格的热点区域并排序。</translation>
    </message>
    <message>
      <source>The 50% level of volume is the smallest area that holds half of the density: the core area of ecology, as 95% is the home range. Each spot has its true area, its share of the volume (0 to 1), its peak, and its rank by share in its level.</source>
      <translation>50% 体积水平是包含一半密度的最小区域，即生态学中的核心区；95% 则为家域。每个热点带有真实面积、体积占比（0 到 1）、峰值，以及在同一水平内按占比的排名。</translation>
    </message>
    <message>
      <source>Percent of volume is not percent of the peak. Spots grow with the radius that made the raster, and are no test of significance.</source>
      <translation>体积百分比不同于峰值百分比。热点的大小随生成栅格所用的搜索半径而增大，也不是显著性检验。</translation>
    </message>
    <message>
      <source>Density raster</source>
      <translation>密度栅格</translation>
    </message>
    <message>
      <source>From this plugin or any other tool, in any CRS.</source>
      <translation>可来自本插件或其他工具，坐标系不限。</translation>
    </message>
    <message>
      <source>Levels</source>
      <translation>水平</translation>
    </message>
    <message>
      <source>Numbers separated by commas.</source>
      <translation>以逗号分隔的数字。</translation>
    </message>
    <message>
      <source>Levels are</source>
      <translation>水平的含义</translation>
    </message>
    <message>
      <source>A share of the surface's volume, a share of its peak, or its own values. In our p-value raster, the values up to a level are hot.</source>
      <translation>表面体积的占比、峰值的占比，或表面自身的值。在本插件的 p 值栅格中，不高于级别的值为热点。</translation>
    </message>
    <message>
      <source>Percent of volume</source>
      <translation>体积百分比</translation>
    </message>
    <message>
      <source>Percent of peak</source>
      <translation>峰值百分比</translation>
    </message>
    <message>
      <source>Density values</source>
      <translation>密度值</translation>
    </message>
    <message>
      <source>Points to count</source>
      <translation>要计数的点</translation>
    </message>
    <message>
      <source>Fills the field count with the number of these points in each spot.</source>
      <translation>把每个热点内这些点的数量写入 count 字段。</translation>
    </message>
    <message>
      <source>Band</source>
      <translation>波段</translation>
    </message>
    <message>
      <source>Blank takes every band of a raster of groups or times, and names each in the field group. Of any other raster it takes the first.</source>
      <translation>留空时，对分组或时间栅格处理所有波段，并在 group 字段中写明名称；对其他栅格只处理第一个波段。</translation>
    </message>
    <message>
      <source>One polygon for each connected spot and level.</source>
      <translation>每个水平的每个连通热点对应一个多边形。</translation>
    </message>
    <message>
      <source>Peaks</source>
      <translation>峰值点</translation>
    </message>
    <message>
      <source>The highest cell of each spot, once, with the fields of its narrowest spot.</source>
      <translation>各热点中数值最高的像元，每个只出现一次，字段取自包含它的最小热点。</translation>
    </message>
    <message>
      <source>there are no points to count</source>
      <translation>没有可计数的点</translation>
    </message>
    <message>
      <source>Import points from a table</source>
      <translation>从表格导入点</translation>
    </message>
    <message>
      <source>Turns a table, such as a CSV file or a workbook, into points.</source>
      <translation>把 CSV 文件或工作簿等表格转换为点。</translation>
    </message>
    <message>
      <source>The encoding, the separator, the header and the coordinate columns are detected, and the log says what was found. Rows with no usable position are counted. The density algorithms read tables in the same way, so this is needed only to settle a doubt or to keep the points.</source>
      <translation>编码、分隔符、表头和坐标列均自动识别，日志会说明识别结果。没有可用位置的行会被计数。各密度算法以同样的方式读取表格，因此只有需要消除歧义或保存点图层时才要用到本工具。</translation>
    </message>
    <message>
      <source>Coordinates from Chinese web maps are shifted by hundreds of metres, and their numbers do not show it. They are converted only if you or the column names say so.</source>
      <translation>国内互联网地图的坐标有数百米的偏移，仅从数值无法看出。只有您或列名指明时才会转换。</translation>
    </message>
    <message>
      <source>Table</source>
      <translation>表格</translation>
    </message>
    <message>
      <source>Text, a workbook, a ZIP or a loaded layer, with one point in each row.</source>
      <translation>文本、工作簿、ZIP 或已加载的图层，每行一个点。</translation>
    </message>
    <message>
      <source>X or longitude field (detected if blank)</source>
      <translation>X 或经度字段（留空则自动识别）</translation>
    </message>
    <message>
      <source>A column with both coordinates goes here alone if the longitude comes first.</source>
      <translation>若两个坐标在同一列且经度在前，只在此处填写该列。</translation>
    </message>
    <message>
      <source>Y or latitude field (detected if blank)</source>
      <translation>Y 或纬度字段（留空则自动识别）</translation>
    </message>
    <message>
      <source>A column with both coordinates goes here alone if the latitude comes first.</source>
      <translation>若两个坐标在同一列且纬度在前，只在此处填写该列。</translation>
    </message>
    <message>
      <source>CRS</source>
      <translation>坐标系</translation>
    </message>
    <message>
      <source>The CRS of the numbers. Blank is WGS 84 longitude and latitude.</source>
      <translation>坐标数值所属的坐标系。留空表示 WGS 84 经纬度。</translation>
    </message>
    <message>
      <source>Coordinates are</source>
      <translation>坐标类型</translation>
    </message>
    <message>
      <source>GCJ-02 and BD-09 coordinates are converted to WGS 84.</source>
      <translation>GCJ-02 和 BD-09 坐标将转换为 WGS 84。</translation>
    </message>
    <message>
      <source>As the CRS says</source>
      <translation>与所选坐标系一致</translation>
    </message>
    <message>
      <source>GCJ-02 (AMap, Tencent)</source>
      <translation>GCJ-02（高德、腾讯）</translation>
    </message>
    <message>
      <source>BD-09 (Baidu)</source>
      <translation>BD-09（百度）</translation>
    </message>
    <message>
      <source>Encoding (detected if blank)</source>
      <translation>编码（留空则自动识别）</translation>
    </message>
    <message>
      <source>A name such as UTF-8, GBK or cp1250.</source>
      <translation>编码名称，例如 UTF-8、GBK 或 cp1250。</translation>
    </message>
    <message>
      <source>Points</source>
      <translation>点</translation>
    </message>
    <message>
      <source>One point for each usable row, with its fields.</source>
      <translation>每个可用的行生成一个点，并保留其字段。</translation>
    </message>
    <message>
      <source>Line density</source>
      <translation>线核密度</translation>
    </message>
    <message>
      <source>Makes a heatmap of roads, rivers or tracks, by sliding the kernel along each line.</source>
      <translation>让核沿每条线滑动，生成道路、河流或轨迹的热力图。</translation>
    </message>
    <message>
      <source>A cell holds length per area, by default km/km², times the lines' weights. The area unit sets the length: km/km², m/m², m/ha, mi/mi², ft/acre or ft/ft².</source>
      <translation>像元值为单位面积上的长度（默认 km/km²）乘以线的权重。长度单位由面积单位决定：km/km²、m/m²、m/ha、mi/mi²、ft/acre 或 ft/ft²。</translation>
    </message>
    <message>
      <source>A road drawn as two carriageways counts twice. A track counts by its length, not by the time spent on it. The automatic radius shrinks when the same lines are cut into more features.</source>
      <translation>画成上下行两条线的道路会计算两次。轨迹按长度而不是停留时间计算。同样的线被切分成更多要素时，自动搜索半径会变小。</translation>
    </message>
    <message>
      <source>Worldwide lines are summed on the globe. A segment runs straight in its layer's CRS, the short way across 180°. For great circles, add vertices along them first.</source>
      <translation>全球范围的线在地球表面上计算。每条线段在其图层的坐标系中为直线，跨越 180° 时取较短方向。若需要大圆航线，请先沿大圆添加顶点。</translation>
    </message>
    <message>
      <source>Lines in any CRS; multi-part and curved ones too.</source>
      <translation>任意坐标系的线，可以是多部件线或曲线。</translation>
    </message>
    <message>
      <source>Lines</source>
      <translation>线</translation>
    </message>
    <message>
      <source>Local mean</source>
      <translation>局部均值</translation>
    </message>
    <message>
      <source>Maps the average of a field, such as prices or ages, around each place.</source>
      <translation>绘制价格、年龄等字段在各处周围的平均值。</translation>
    </message>
    <message>
      <source>A cell holds the mean of the points within the radius, the nearer counting more, in the field's own unit. It is NoData where no point is near. Least-squares cross-validation finds the radius that best predicts each value from the others.</source>
      <translation>像元值是半径内各点的平均值，越近的点权重越大，单位与字段相同。附近没有点的地方为无数据。最小二乘交叉验证会找出用其他点预测每个值效果最好的半径。</translation>
    </message>
    <message>
      <source>Where points are few, the map shows one or two of them, however unusual they are. Look at the point density beside it.</source>
      <translation>点少的地方，地图只反映一两个点，无论它们多么反常。请对照点核密度查看。</translation>
    </message>
    <message>
      <source>Value field</source>
      <translation>数值字段</translation>
    </message>
    <message>
      <source>The numbers to average. They may be stored as text.</source>
      <translation>要求平均的数值，可以以文本形式存储。</translation>
    </message>
    <message>
      <source>How much each point counts in the mean, such as a flat's floor area. Blank counts each once.</source>
      <translation>每个点在均值中的权重，如住房面积。留空则每个点计一次。</translation>
    </message>
    <message>
      <source>The largest error of any cell, as a share of the values' range. Use a number from 0 to 0.1; it is never above 0.001.</source>
      <translation>任一像元的最大误差，以数值范围的比例计。请输入 0 到 0.1 的数；实际不会超过 0.001。</translation>
    </message>
    <message>
      <source>A GeoTIFF, in the field's own unit.</source>
      <translation>GeoTIFF，单位与字段相同。</translation>
    </message>
    <message>
      <source>Network density</source>
      <translation>网络核密度</translation>
    </message>
    <message>
      <source>Spreads events such as crashes or shops along streets, instead of across blocks.</source>
      <translation>让交通事故、商铺等事件沿街道扩散，而不是穿过街区。</translation>
    </message>
    <message>
      <source>Values are events (or weight) per km of street. The streets are cut into short pieces, called lixels. Each has the density at its midpoint, the number of events expected on it, its length in metres and the id of its street.</source>
      <translation>数值为每公里街道上的事件数（或权重）。街道被切分成称为线性单元（lixel）的短段，每段带有中点处的密度、其上的期望事件数、以米计的长度和所属街道的编号。</translation>
    </message>
    <message>
      <source>A gap between streets traps their events, and shows as a false hot spot: read the number of pieces in the log. One-way rules and traffic are not considered, so a busy street is not necessarily a dangerous one: see “Network hot spots”.</source>
      <translation>街道之间的缺口会困住事件，形成虚假热点：请查看日志中的连通部分数。不考虑单行规则和交通量，因此繁忙的街道未必危险：参见“网络热点”。</translation>
    </message>
    <message>
      <source>Events</source>
      <translation>事件</translation>
    </message>
    <message>
      <source>Adaptive radius</source>
      <translation>自适应半径</translation>
    </message>
    <message>
      <source>Narrows the kernels where events crowd along the streets, and widens them where they are sparse.</source>
      <translation>在事件沿街道密集处缩小核，在稀疏处放大核。</translation>
    </message>
    <message>
      <source>Fixed</source>
      <translation>固定</translation>
    </message>
    <message>
      <source>Abramson</source>
      <translation>Abramson 法</translation>
    </message>
    <message>
      <source>A GeoTIFF, with NoData off the network.</source>
      <translation>GeoTIFF 栅格，网络之外为无数据。</translation>
    </message>
    <message>
      <source>Lixels</source>
      <translation>线性单元</translation>
    </message>
    <message>
      <source>Pieces of street with the fields density, expected, length and source_id.</source>
      <translation>带有 density、expected、length 和 source_id 字段的街道短段。</translation>
    </message>
    <message>
      <source>Network hot spots</source>
      <translation>网络热点</translation>
    </message>
    <message>
      <source>Ranks the stretches of street that have more events than chance, or than traffic, explains.</source>
      <translation>找出事件多于随机（或交通量）所能解释的路段，并排序。</translation>
    </message>
    <message>
      <source>count is the events on a stretch, expected their number by chance, peak its highest density, and length is in metres. p holds for the whole network: where there is no cluster, about one run in twenty reports any stretch at 0.05.</source>
      <translation>count 是路段上的事件数，expected 是随机情况下的期望数，peak 是其最高密度，length 以米计。p 对整个网络成立：没有聚集时，在 0.05 水平下约每二十次运行才有一次报告路段。</translation>
    </message>
    <message>
      <source>Without an exposure field, a street that is merely busy is a hot spot, and so may be a junction. The radius sets the size of the stretches that are found.</source>
      <translation>没有暴露量字段时，仅仅繁忙的街道也会成为热点，交叉口也可能如此。半径决定所找到路段的大小。</translation>
    </message>
    <message>
      <source>Exposure field</source>
      <translation>暴露量字段</translation>
    </message>
    <message>
      <source>Such as each street's traffic. Chance then follows length times exposure. Lines with no positive number are not tested, and their events are skipped and counted.</source>
      <translation>例如各街道的交通量。此时随机概率与长度乘以暴露量成正比。没有正数值的线不参与检验，其上的事件会被跳过并计数。</translation>
    </message>
    <message>
      <source>Simulations</source>
      <translation>模拟次数</translation>
    </message>
    <message>
      <source>How often to scatter the events by chance. Use a whole number up to 99,999; 999 give p-values down to 0.001.</source>
      <translation>随机撒布事件的次数。请输入不超过 99,999 的整数；999 次可得到低至 0.001 的 p 值。</translation>
    </message>
    <message>
      <source>Significant stretches</source>
      <translation>显著路段</translation>
    </message>
    <message>
      <source>Lines with the fields rank, length, count, expected, peak and p.</source>
      <translation>带有 rank、length、count、expected、peak 和 p 字段的线。</translation>
    </message>
    <message>
      <source>Overlap of groups</source>
      <translation>组间重叠</translation>
    </message>
    <message>
      <source>Measures how much every two groups of a density raster share their ground.</source>
      <translation>衡量密度栅格中每两组在空间上重叠的程度。</translation>
    </message>
    <message>
      <source>hr is the share of group a's region that b's covers, and phr the share of b's density that lies in a's region. vi, the volume in common, and ba, Bhattacharyya's affinity, run from 0 for no overlap to 1 for the same map. udoi is above 1 where both crowd in the same places.</source>
      <translation>hr 是 a 组区域中被 b 组区域覆盖的比例，phr 是 b 组密度落在 a 组区域内的比例。vi（公共体积）和 ba（Bhattacharyya 亲和度）从 0（不重叠）到 1（完全相同）。两组聚集在相同地点时 udoi 大于 1。</translation>
    </message>
    <message>
      <source>A larger radius raises every index, so compare only those made with one radius. Sharing ground does not mean being there at the same time.</source>
      <translation>半径越大，各指数越高，因此只能比较用同一半径得到的指数。空间重叠并不表示同时出现。</translation>
    </message>
    <message>
      <source>Grouped raster</source>
      <translation>分组栅格</translation>
    </message>
    <message>
      <source>From point or line density with a group field, or any with a band for each group.</source>
      <translation>来自设置了分组字段的点密度或线密度，或任何每组一个波段的栅格。</translation>
    </message>
    <message>
      <source>Level (percent of volume)</source>
      <translation>水平（体积百分比）</translation>
    </message>
    <message>
      <source>How much of its density a group's region holds. Use a number above 0, up to 100.</source>
      <translation>一组的区域包含其密度的多少。请输入大于 0、不超过 100 的数。</translation>
    </message>
    <message>
      <source>Overlap</source>
      <translation>重叠</translation>
    </message>
    <message>
      <source>A table with a row for each ordered pair of groups.</source>
      <translation>每个有序的组对占一行的表格。</translation>
    </message>
    <message>
      <source>Point density (heatmap)</source>
      <translation>点核密度（热力图）</translation>
    </message>
    <message>
      <source>Makes a heatmap of points. Choose a layer and run: everything else is automatic.</source>
      <translation>生成点的热力图。选择图层后直接运行即可，其余均自动确定。</translation>
    </message>
    <message>
      <source>By default a cell holds points (or weight) per km² at its centre, and the radius follows ArcGIS's default rule. The surface integrates to the total weight, but in a study area only with the Jones-Diggle correction, and not with the balloon.</source>
      <translation>默认情况下，像元值是其中心处每平方千米的点数（或权重），半径遵循 ArcGIS 的默认规则。表面的积分等于总权重；但在研究区内仅 Jones-Diggle 校正如此，气球估计则不然。</translation>
    </message>
    <message>
      <source>The radius decides what you see, so try half and double. To compare two maps, give both the same radius. Values sag near a coast or the limit of your data unless you set a study area. Many events may only mean many people: see “Relative risk”.</source>
      <translation>搜索半径决定了您看到的格局，不妨再试试减半和加倍。比较两幅图时请使用相同的半径。若不设置研究区，海岸或数据边界附近的数值会偏低。事件多也可能只是因为人多：参见“相对风险”。</translation>
    </message>
    <message>
      <source>How much each point counts, such as customers or casualties. ArcGIS calls it the population field. Weights add up: for a map of prices or ages, use “Local mean”.</source>
      <translation>每个点的权重，如顾客数或伤亡人数。ArcGIS 称之为 Population 字段。权重会累加：要绘制价格或年龄，请使用“局部均值”。</translation>
    </message>
    <message>
      <source>a radius field is set</source>
      <translation>已设置半径字段</translation>
    </message>
    <message>
      <source>{layer} by {field}</source>
      <translation>{layer}（按 {field}）</translation>
    </message>
    <message>
      <source>Radius field</source>
      <translation>半径字段</translation>
    </message>
    <message>
      <source>A radius for each point, in the distance unit. Each kernel keeps its weight.</source>
      <translation>每个点各自的半径，以距离单位计。每个核仍保持其权重。</translation>
    </message>
    <message>
      <source>Narrows the kernels where points crowd and widens them where they are sparse. The balloon does not keep the total weight.</source>
      <translation>点密集处收窄核，点稀疏处放宽核。气球估计不保持总权重。</translation>
    </message>
    <message>
      <source>k-th neighbour of each point</source>
      <translation>每个点的第 k 近邻</translation>
    </message>
    <message>
      <source>k-th neighbour of each cell (balloon)</source>
      <translation>每个像元的第 k 近邻（气球估计）</translation>
    </message>
    <message>
      <source>Neighbours (k)</source>
      <translation>近邻数（k）</translation>
    </message>
    <message>
      <source>For the two neighbour modes. Use a whole number from 1, or leave it blank or 0 for the square root of the number of points.</source>
      <translation>用于两种近邻模式。请输入不小于 1 的整数；留空或为 0 时取点数的平方根。</translation>
    </message>
    <message>
      <source>Norm</source>
      <translation>范数</translation>
    </message>
    <message>
      <source>How distance is measured, and so whether a kernel is a disc, diamond or square.</source>
      <translation>距离的度量方式，决定核的形状是圆形、菱形还是正方形。</translation>
    </message>
    <message>
      <source>Axis ratio</source>
      <translation>轴比</translation>
    </message>
    <message>
      <source>Stretches the kernel, at constant area: long axis over short axis. Use a number from 1 to 100, or 0 to take ratio and angle from the data.</source>
      <translation>在面积不变的前提下拉伸核，即长轴与短轴之比。请输入 1 到 100 之间的数；为 0 时由数据确定轴比和角度。</translation>
    </message>
    <message>
      <source>Angle</source>
      <translation>角度</translation>
    </message>
    <message>
      <source>The direction of the long axis, in degrees clockwise from grid north.</source>
      <translation>长轴的方向，自坐标北顺时针计的度数。</translation>
    </message>
    <message>
      <source>Decay</source>
      <translation>衰减</translation>
    </message>
    <message>
      <source>The triangular kernel's height at its rim, as a share of that at its centre.</source>
      <translation>三角核在边缘处的高度与中心高度之比。</translation>
    </message>
    <message>
      <source>Polygon density</source>
      <translation>面核密度</translation>
    </message>
    <message>
      <source>Makes a heatmap of buildings, parcels or census counts, without reducing them to centroids.</source>
      <translation>为建筑、地块或普查计数生成热力图，无需先化为质心。</translation>
    </message>
    <message>
      <source>Each polygon's weight is spread evenly over its area, and then smoothed. By default a cell holds polygons (or weight) per km². With floor area or residents as the weight, it holds those.</source>
      <translation>每个面的权重先均匀分布在其面积上，再进行平滑。默认像元值为每平方千米的面数（或权重）。以建筑面积或居民数为权重时，即为这些量的密度。</translation>
    </message>
    <message>
      <source>The weight must be an amount, such as people, and not a rate. In a large census tract people are spread over lakes and fields too.</source>
      <translation>权重必须是人数之类的总量，而不是比率。在较大的普查区内，人口也会被分布到湖泊和田野上。</translation>
    </message>
    <message>
      <source>Polygons in any CRS. Invalid ones are repaired.</source>
      <translation>任意坐标系的面。无效的面会被修复。</translation>
    </message>
    <message>
      <source>Polygons</source>
      <translation>面</translation>
    </message>
    <message>
      <source>Kernel Density</source>
      <translation>核密度分析</translation>
    </message>
    <message>
      <source>“{crs}” is not a known CRS. Give a code such as EPSG:4326.</source>
      <translation>“{crs}”不是已知的坐标系。请输入 EPSG:4326 之类的代码。</translation>
    </message>
    <message>
      <source>“{layer}” has no fixed cells. Save it as a GeoTIFF first.</source>
      <translation>“{layer}”没有固定的像元。请先将其另存为 GeoTIFF。</translation>
    </message>
    <message>
      <source>The raster's columns run from east to west, which this QGIS cannot read. Run “Warp (reproject)” on it first.</source>
      <translation>该栅格的列自东向西排列，此版本的 QGIS 无法读取。请先对其运行“变形（重投影）”。</translation>
    </message>
    <message>
      <source>The raster is rotated, or its rows do not run from north to south, so it is read resampled, as QGIS draws it.</source>
      <translation>该栅格经过旋转，或其各行不是自北向南排列，因此按 QGIS 的绘制方式重采样后读取。</translation>
    </message>
    <message>
      <source>The raster's values cannot be read. Check that its file is whole.</source>
      <translation>无法读取栅格的数值。请检查文件是否完整。</translation>
    </message>
    <message>
      <source>The report leafs through groups. Set GROUP_FIELD, or skip OUTPUT_HTML.</source>
      <translation>该报告用于逐组翻看。请设置 GROUP_FIELD，或跳过 OUTPUT_HTML。</translation>
    </message>
    <message>
      <source>the raw kernel sum has no unit</source>
      <translation>原始核函数和没有单位</translation>
    </message>
    <message>
      <source>a search radius is set</source>
      <translation>已设置搜索半径</translation>
    </message>
    <message>
      <source>there is no study area</source>
      <translation>没有研究区</translation>
    </message>
    <message>
      <source>there are no barriers</source>
      <translation>没有障碍</translation>
    </message>
    <message>
      <source>{name} cannot be read from “{value}”. Check the name or path, and the kind of data.</source>
      <translation>无法从“{value}”读取 {name}。请检查名称或路径以及数据类型。</translation>
    </message>
    <message>
      <source>Of {file}, “{used}” has the data.</source>
      <translation>{file} 中，数据位于“{used}”。</translation>
    </message>
    <message>
      <source>“{used}” mixes kinds of geometry. Features of another kind are left out: {count}.</source>
      <translation>“{used}”混有多种几何类型。已略去其他类型的要素：{count} 个。</translation>
    </message>
    <message>
      <source>ENCODING applies to a whole text file, and not to this layer. Leave it blank.</source>
      <translation>ENCODING 只适用于整个文本文件，不适用于此图层。请留空。</translation>
    </message>
    <message>
      <source>“{listed}” is the column “{name}”.</source>
      <translation>“{listed}”即“{name}”列。</translation>
    </message>
    <message>
      <source>{name} is required, and is not set.</source>
      <translation>{name} 为必填项，但尚未设置。</translation>
    </message>
    <message>
      <source>“{value}” is not a choice for {name}. Use one of: {choices}.</source>
      <translation>“{value}”不是 {name} 的选项。请使用以下之一：{choices}。</translation>
    </message>
    <message>
      <source>{name} cannot be “{value}”. {help}</source>
      <translation>{name} 不能为“{value}”。{help}</translation>
    </message>
    <message>
      <source>{key} needs points, and “{layer}” has polygons. For their heatmap, use “Polygon density”. Otherwise run “Centroids” on it first.</source>
      <translation>{key} 需要点，而“{layer}”是面。要生成其热力图，请使用“面核密度”；否则请先对其运行“质心”。</translation>
    </message>
    <message>
      <source>{key} needs points, and “{layer}” has lines or polygons. Run “Centroids” on it first, or choose another layer.</source>
      <translation>{key} 需要点，而“{layer}”是线或多边形。请先对其运行“质心”，或选择其他图层。</translation>
    </message>
    <message>
      <source>{key} needs lines, and “{layer}” has none. Make some with “Points to path” or “Polygons to lines”, or choose another layer.</source>
      <translation>{key} 需要线，而“{layer}”中没有线。请用“点转线”或“多边形转线”生成，或选择其他图层。</translation>
    </message>
    <message>
      <source>{key} needs lines or polygons, and “{layer}” has none. Choose another layer.</source>
      <translation>{key} 需要线或面，而“{layer}”没有。请选择其他图层。</translation>
    </message>
    <message>
      <source>{key} needs polygons, and “{layer}” has none. Choose another layer.</source>
      <translation>{key} 需要多边形，而“{layer}”中没有多边形。请选择其他图层。</translation>
    </message>
    <message>
      <source>There is no field “{name}”. Set {parameter} to one of: {names}.</source>
      <translation>没有字段“{name}”。请将 {parameter} 设为以下之一：{names}。</translation>
    </message>
    <message>
      <source>Relative risk</source>
      <translation>相对风险</translation>
    </message>
    <message>
      <source>Maps where cases are more common than the controls or the population explain.</source>
      <translation>显示哪些地方的病例多于对照或人口所能解释的数量。</translation>
    </message>
    <message>
      <source>A log relative risk of 0 is the average risk, 0.69 twice that and -0.69 half. Both densities share one grid and one radius. A ratio is NoData where no control is near, and the difference where no point at all is.</source>
      <translation>对数相对风险为 0 表示平均风险，0.69 为其两倍，-0.69 为其一半。两个密度共用同一网格和半径。附近没有对照处，比值为无数据；附近没有任何点处，差值为无数据。</translation>
    </message>
    <message>
      <source>Ratios are wild where there are few points. The p-values test each cell for high risk on its own, and are not corrected for multiple testing: about 5% of the cells fall below 0.05 by chance. For places that can be reported, set “Significant areas”.</source>
      <translation>点少的地方比值波动很大。p 值对每个像元单独检验高风险，未做多重检验校正：约 5% 的像元会偶然低于 0.05。要得到可以报告的地点，请设置“显著区域”。</translation>
    </message>
    <message>
      <source>Cases</source>
      <translation>病例</translation>
    </message>
    <message>
      <source>Controls or population</source>
      <translation>对照或人口</translation>
    </message>
    <message>
      <source>Points that show where cases could have occurred, or polygons such as a census. In any CRS.</source>
      <translation>表示病例可能发生位置的点，或普查区之类的面。可为任意坐标系。</translation>
    </message>
    <message>
      <source>Weight field of the controls</source>
      <translation>对照的权重字段</translation>
    </message>
    <message>
      <source>How many people each control stands for. Blank counts each once.</source>
      <translation>每个对照点代表的人数。留空则每个计一次。</translation>
    </message>
    <message>
      <source>Measure</source>
      <translation>度量</translation>
    </message>
    <message>
      <source>The two ratios show risk. The difference shows where the excess is largest.</source>
      <translation>两种比值反映风险，差值反映何处超出得最多。</translation>
    </message>
    <message>
      <source>Log relative risk</source>
      <translation>对数相对风险</translation>
    </message>
    <message>
      <source>Cases per control</source>
      <translation>病例与对照之比</translation>
    </message>
    <message>
      <source>Difference of probability densities</source>
      <translation>概率密度之差</translation>
    </message>
    <message>
      <source>Simulations for p-values</source>
      <translation>计算 p 值的模拟次数</translation>
    </message>
    <message>
      <source>How often to simulate cases with no raised risk. Use a whole number up to 99,999, such as 199, or 0 for no p-values. They are not corrected for multiple testing.</source>
      <translation>在风险无升高的假设下模拟病例的次数。请使用不超过 99,999 的整数，例如 199；0 表示不计算 p 值。p 值未作多重检验校正。</translation>
    </message>
    <message>
      <source>Controls are</source>
      <translation>对照的性质</translation>
    </message>
    <message>
      <source>For p-values. A sample has noise of its own, and a census has none. Automatic takes controls that all weigh the same for a sample.</source>
      <translation>用于 p 值。样本自带噪声，普查则没有。“自动”把权重全部相同的对照视为样本。</translation>
    </message>
    <message>
      <source>A sample</source>
      <translation>样本</translation>
    </message>
    <message>
      <source>The whole population</source>
      <translation>全部人口</translation>
    </message>
    <message>
      <source>A GeoTIFF of the measure.</source>
      <translation>所选度量的 GeoTIFF 栅格。</translation>
    </message>
    <message>
      <source>P-values</source>
      <translation>P 值</translation>
    </message>
    <message>
      <source>A GeoTIFF of one-sided p-values: small where the risk is high.</source>
      <translation>单侧 p 值的 GeoTIFF 栅格：风险高处数值小。</translation>
    </message>
    <message>
      <source>Significant areas</source>
      <translation>显著区域</translation>
    </message>
    <message>
      <source>Ranked polygons in which the risk is raised beyond chance, with the fields rank, area_km2, cases, expected and p. It takes 199 simulations if none are set.</source>
      <translation>风险高于随机水平的面，已排序，带有 rank、area_km2、cases、expected 和 p 字段。未设置模拟次数时进行 199 次。</translation>
    </message>
    <message>
      <source>a ratio has no unit</source>
      <translation>比值没有单位</translation>
    </message>
    <message>
      <source>Significant areas need simulations, so {count} are run.</source>
      <translation>显著区域需要模拟，因此运行 {count} 次。</translation>
    </message>
    <message>
      <source>OUTPUT_SIGNIFICANT is not set</source>
      <translation>未设置 OUTPUT_SIGNIFICANT</translation>
    </message>
    <message>
      <source>no file is set for OUTPUT_P, the p-values</source>
      <translation>未给 OUTPUT_P（p 值）指定文件</translation>
    </message>
    <message>
      <source>P-values need simulations. Set SIMULATIONS to 199, say, or skip OUTPUT_P.</source>
      <translation>计算 p 值需要模拟。请设置 SIMULATIONS（例如 199），或跳过 OUTPUT_P。</translation>
    </message>
    <message>
      <source>Search radius</source>
      <translation>搜索半径</translation>
    </message>
    <message>
      <source>Finds a search radius for points, and reports what every rule would choose.</source>
      <translation>为点确定搜索半径，并报告每种规则的结果。</translation>
    </message>
    <message>
      <source>The radius is in the distance unit, for the chosen kernel. In a model, feed it to several density runs so that their maps can be compared.</source>
      <translation>半径以距离单位计，对应所选的核函数。在模型中把它传给多次密度计算，所得的图便可相互比较。</translation>
    </message>
    <message>
      <source>No rule knows your question. Rules of thumb merge separate clusters, and repeated coordinates pull cross-validation towards zero. Look at the report's maps before you decide.</source>
      <translation>没有哪条规则了解您的问题。经验法则会把不同的聚集区合并，重复坐标则会使交叉验证趋向于零。请先看看报告中的地图再作决定。</translation>
    </message>
    <message>
      <source>Mean centre</source>
      <translation>平均中心</translation>
    </message>
    <message>
      <source>One point, with the radius, the standard distance and the median distance.</source>
      <translation>一个点，带有搜索半径、标准距离和中位数距离。</translation>
    </message>
    <message>
      <source>A page with every rule's radius, the cross-validation curves and small maps.</source>
      <translation>包含各规则的半径、交叉验证曲线和缩略地图的网页。</translation>
    </message>
    <message>
      <source>Standard distance (SD)</source>
      <translation>标准距离（SD）</translation>
    </message>
    <message>
      <source>Median distance (Dm)</source>
      <translation>中位数距离（Dm）</translation>
    </message>
    <message>
      <source>Space-time density</source>
      <translation>时空核密度</translation>
    </message>
    <message>
      <source>Makes a series of heatmaps that show where and when events gather.</source>
      <translation>生成一系列热力图，显示事件在何时何地聚集。</translation>
    </message>
    <message>
      <source>Each band is one moment, in events (or weight) per km² per day by default. A cycle gives the map by hour of day, day of week or season, summed over all the days, weeks or years. From QGIS 3.38 the layer plays in the Temporal Controller.</source>
      <translation>每个波段对应一个时刻，默认单位为每平方千米每天的事件数（或权重）。设置周期后，可按一天中的时刻、星期或季节成图，并对所有的天、周或年求和。从 QGIS 3.38 起，图层可在时间控制器中播放。</translation>
    </message>
    <message>
      <source>A change in how events were recorded looks like a change in their density. The first and last bands rest on half as many events as the others.</source>
      <translation>记录方式的变化看起来会像密度的变化。第一个和最后一个波段所依据的事件数只有其他波段的一半。</translation>
    </message>
    <message>
      <source>Time field</source>
      <translation>时间字段</translation>
    </message>
    <message>
      <source>Dates, date-times, times of day, years, or text that spells them.</source>
      <translation>日期、日期时间、时刻、年份，或表示它们的文本。</translation>
    </message>
    <message>
      <source>Cycle</source>
      <translation>周期</translation>
    </message>
    <message>
      <source>Wraps the clock as it is written, so that 23:50 is ten minutes from midnight.</source>
      <translation>按所写的钟点首尾相接，因此 23:50 与午夜相差十分钟。</translation>
    </message>
    <message>
      <source>None</source>
      <translation>无</translation>
    </message>
    <message>
      <source>Day (by time of day)</source>
      <translation>日（按时刻）</translation>
    </message>
    <message>
      <source>Week (by weekday)</source>
      <translation>周（按星期）</translation>
    </message>
    <message>
      <source>Year (by season)</source>
      <translation>年（按季节）</translation>
    </message>
    <message>
      <source>Time radius (automatic if not set)</source>
      <translation>时间半径（不设置则自动确定）</translation>
    </message>
    <message>
      <source>How far each event spreads before and after its time, in the time unit. Use a positive number, or leave it blank or 0 for Silverman's rule.</source>
      <translation>每个事件向其时间前后扩散多远，以时间单位计。请输入正数；留空或为 0 时按 Silverman 法则确定。</translation>
    </message>
    <message>
      <source>Time step (automatic if not set)</source>
      <translation>时间步长（不设置则自动确定）</translation>
    </message>
    <message>
      <source>The time between bands, in the time unit. Use a positive number, or leave it blank or 0 for a round step of about half the time radius.</source>
      <translation>相邻波段的时间间隔，以时间单位计。请输入正数；留空或为 0 时取约为时间半径一半的整齐步长。</translation>
    </message>
    <message>
      <source>Time unit</source>
      <translation>时间单位</translation>
    </message>
    <message>
      <source>The unit of the time radius and step. Densities are per this time.</source>
      <translation>时间半径和步长的单位。密度也按此时间单位计。</translation>
    </message>
    <message>
      <source>Days</source>
      <translation>天</translation>
    </message>
    <message>
      <source>Hours</source>
      <translation>小时</translation>
    </message>
    <message>
      <source>Minutes</source>
      <translation>分钟</translation>
    </message>
    <message>
      <source>Weeks</source>
      <translation>周</translation>
    </message>
    <message>
      <source>Years</source>
      <translation>年</translation>
    </message>
    <message>
      <source>A GeoTIFF with a band for each time.</source>
      <translation>每个时刻一个波段的 GeoTIFF。</translation>
    </message>
    <message>
      <source>A page with a time slider, and a curve of the total.</source>
      <translation>带时间滑块和总量曲线的网页。</translation>
    </message>
    <message>
      <source>Time radius used</source>
      <translation>所用时间半径</translation>
    </message>
    <message>
      <source>a cycle has no ends</source>
      <translation>周期没有起止端</translation>
    </message>
    <message>
      <source>Time format (detected if blank)</source>
      <translation>时间格式（留空则自动识别）</translation>
    </message>
    <message>
      <source>For text: DMY, MDY, YMD, or a pattern such as %d/%m/%Y %H:%M. For numbers: years, hours, excel, unix or unix_ms.</source>
      <translation>文本：DMY、MDY、YMD，或 %d/%m/%Y %H:%M 之类的模式。数字：years、hours、excel、unix 或 unix_ms。</translation>
    </message>
    <message>
      <source>Start (the first event if blank)</source>
      <translation>开始（留空则为第一个事件）</translation>
    </message>
    <message>
      <source>The time of the first band, such as 2024-03-31 or 2024-03-31T18:30.</source>
      <translation>第一个波段的时间，如 2024-03-31 或 2024-03-31T18:30。</translation>
    </message>
    <message>
      <source>End (the last event if blank)</source>
      <translation>结束（留空则为最后一个事件）</translation>
    </message>
    <message>
      <source>No band is later than this. Events before the start and after the end still count.</source>
      <translation>没有波段晚于此时间。开始之前和结束之后的事件仍然计入。</translation>
    </message>
    <message>
      <source>Time correction</source>
      <translation>时间校正</translation>
    </message>
    <message>
      <source>Makes up for the time before the first event and after the last, where values sag.</source>
      <translation>弥补第一个事件之前和最后一个事件之后的时段，否则两端的值会偏低。</translation>
    </message>
    <message>
      <source>TIME_FORMAT is not used, because the field holds no text.</source>
      <translation>未使用 TIME_FORMAT，因为该字段不是文本。</translation>
    </message>
    <message>
      <source>To play the bands, open View → Panels → Temporal Controller, and choose animated navigation. If you open the file yourself, also tick Dynamic Temporal Control in the layer's properties.</source>
      <translation>要播放各波段，请打开“视图 → 面板 → 时间控制器”，并选择动画导航。若自行打开该文件，还需在图层属性中勾选“动态时间控制”。</translation>
    </message>
    <message>
      <source>To change band, right-click the new layer and choose under Styles, or set Band in its Symbology. OUTPUT_HTML shows them all with a slider.</source>
      <translation>要切换波段，请右键单击新图层并在“样式”中选择，或在其“符号化”中设置波段。OUTPUT_HTML 可用滑块显示所有波段。</translation>
    </message>
    <message>
      <source>To change band, set Band in the layer's Symbology. OUTPUT_HTML shows them all with a slider.</source>
      <translation>要切换波段，请在图层的“符号化”中设置波段。OUTPUT_HTML 可用滑块显示所有波段。</translation>
    </message>
    <message>
      <source>“{table}” in {path} is a raster, or one of the file's own tables. Add |layername= and another name to the path.</source>
      <translation>{path} 中的“{table}”是栅格，或是该文件自用的表。请在路径后加上 |layername= 及另一个名称。</translation>
    </message>
    <message>
      <source>{name} would be one part of a shapefile. End its name in .shp.</source>
      <translation>{name} 只是 Shapefile 的一部分。请以 .shp 结尾。</translation>
    </message>
    <message>
      <source>{name} would be a shapefile with no shapes. End its name in .csv or .dbf.</source>
      <translation>{name} 将是没有几何的 Shapefile。请以 .csv 或 .dbf 结尾。</translation>
    </message>
    <message>
      <source>QGIS cannot open what it writes</source>
      <translation>QGIS 无法打开写出的文件</translation>
    </message>
    <message>
      <source>it would lose the fields</source>
      <translation>字段会丢失</translation>
    </message>
    <message>
      <source>{name} can hold no geometry, so only the fields are written.</source>
      <translation>{name} 不能保存几何，因此只写入字段。</translation>
    </message>
    <message>
      <source>{name} cannot store its CRS, so set that by hand.</source>
      <translation>{name} 不能保存坐标系，请手动设置。</translation>
    </message>
    <message>
      <source>it would put the features in the wrong place</source>
      <translation>要素的位置会出错</translation>
    </message>
    <message>
      <source>This output cannot be written as {name}, in the {format} format ({reason}). End its name in .gpkg.</source>
      <translation>此输出无法以 {format} 格式写为 {name}（{reason}）。请以 .gpkg 结尾。</translation>
    </message>
    <message>
      <source>Only a GeoPackage or an SQLite file can gain a table, so {name} would be replaced whole. Leave out the table's name, or end the file's in .gpkg.</source>
      <translation>只有 GeoPackage 或 SQLite 文件可以添加表，{name} 会被整个替换。请去掉表名，或让文件名以 .gpkg 结尾。</translation>
    </message>
    <message>
      <source>Writing the table “{table}”. Any others in {path} are kept.</source>
      <translation>正在写入表“{table}”。{path} 中的其他表保持不变。</translation>
    </message>
    <message>
      <source>{name} is in no vector format that QGIS can write. End its name in .gpkg.</source>
      <translation>{name} 不是 QGIS 能写入的矢量格式。请以 .gpkg 作为扩展名。</translation>
    </message>
    <message>
      <source>{name} styles another layer, and is left as it is.</source>
      <translation>{name} 是另一图层的样式，保持不变。</translation>
    </message>
    <message>
      <source>Density by zone</source>
      <translation>分区密度</translation>
    </message>
    <message>
      <source>Gives each polygon its plain count and density of points, beside smoothed ones.</source>
      <translation>为每个多边形计算点的直接计数和密度，以及平滑后的计数和密度。</translation>
    </message>
    <message>
      <source>count is the weight inside the zone, and kde_count the part of the density surface that lies over it. density and kde_density divide them by the zone's area. Where the two differ, points crowd along the zone's border.</source>
      <translation>count 是分区内的权重，kde_count 是密度表面落在该分区上的部分。density 和 kde_density 是它们除以分区面积的结果。两者相差较大，说明点聚集在分区边界附近。</translation>
    </message>
    <message>
      <source>Smoothing carries weight out across the zones' outer edge. To keep the total, set the zones as the study area too, with the Jones-Diggle correction.</source>
      <translation>平滑会把部分权重带出分区的外缘。若要保持总量，请把分区同时设为研究区，并选用 Jones-Diggle 校正。</translation>
    </message>
    <message>
      <source>Zones</source>
      <translation>分区</translation>
    </message>
    <message>
      <source>Polygons in any CRS.</source>
      <translation>任意坐标系的多边形。</translation>
    </message>
    <message>
      <source>Zones with density</source>
      <translation>带密度的分区</translation>
    </message>
    <message>
      <source>The zones, with the fields count, density, kde_count and kde_density.</source>
      <translation>添加了 count、density、kde_count 和 kde_density 字段的分区。</translation>
    </message>
    <message>
      <source>The zones' own field “{old}” is now “{new}”.</source>
      <translation>分区原有的字段“{old}”已改名为“{new}”。</translation>
    </message>
    <message>
      <source>The lower bound, {lower}, must be below the upper, {upper}.</source>
      <translation>下界 {lower} 必须小于上界 {upper}。</translation>
    </message>
    <message>
      <source>The bandwidth is {value}. Use a positive number.</source>
      <translation>带宽为 {value}。请输入正数。</translation>
    </message>
    <message>
      <source>All the values are equal, so no bandwidth follows from them. Set one.</source>
      <translation>所有数值都相同，无法由此确定带宽。请手动设置。</translation>
    </message>
    <message>
      <source>Bandwidth: {value} ({rule}).</source>
      <translation>带宽：{value}（{rule}）。</translation>
    </message>
    <message>
      <source>A bandwidth of {bandwidth} is too small for values from {low} to {high}. Use a larger one, set bounds that leave out the extremes, or choose transformation.</source>
      <translation>对于从 {low} 到 {high} 的数值，带宽 {bandwidth} 太小。请增大带宽、设置边界以排除极端值，或选择“变换”。</translation>
    </message>
    <message>
      <source>The bandwidth is far wider than the bounds. Use a smaller one.</source>
      <translation>带宽远大于边界之间的范围。请减小带宽。</translation>
    </message>
    <message>
      <source>{count} values lie exactly on a bound, where the transformation is infinite. Move the bound, or choose reflection.</source>
      <translation>有 {count} 个数值正好位于边界上，变换后为无穷大。请移动边界，或选择“反射”。</translation>
    </message>
    <message>
      <source>P-values up to {level}. Spots: {count}.</source>
      <translation>p 值不高于 {level}。热点数：{count}。</translation>
    </message>
    <message>
      <source>Level {level}: values from {threshold}. Spots: {count}.</source>
      <translation>水平 {level}：数值不低于 {threshold}。热点数：{count}。</translation>
    </message>
    <message>
      <source>The raster's edge cuts off {count} of these spots, so their areas and shares are too small. Compute the density over a larger extent.</source>
      <translation>其中 {count} 个热点被栅格边缘截断，面积和占比偏小。请在更大的范围上计算密度。</translation>
    </message>
    <message>
      <source>The cases' weights are taken as numbers of separate cases.</source>
      <translation>病例的权重被视为相互独立的病例数。</translation>
    </message>
    <message>
      <source>Each row of the cases is taken as one event, which keeps its weight. If the weights count separate cases, the test misses clusters: put those counts on the controls' own points.</source>
      <translation>病例的每一行按一个事件处理，并保留其权重。若权重表示各自独立的病例数，检验会漏掉聚集：请把这些计数放在对照自身的点上。</translation>
    </message>
    <message>
      <source>The controls are taken as a sample, and are relabelled with the cases.</source>
      <translation>对照被视为样本，与病例一起重新标记。</translation>
    </message>
    <message>
      <source>If they are everyone at risk, set CONTROLS_ARE to 2 for a sharper test.</source>
      <translation>如果对照是全部风险人口，请将 CONTROLS_ARE 设为 2，检验会更灵敏。</translation>
    </message>
    <message>
      <source>The controls are taken as the whole population. For the test, each case counts at the nearest control.</source>
      <translation>对照被视为全部人口。检验时，每个病例计入最近的对照。</translation>
    </message>
    <message>
      <source>If they are a sample, set CONTROLS_ARE to 1, or p-values are too small.</source>
      <translation>如果对照是样本，请将 CONTROLS_ARE 设为 1，否则 p 值会偏小。</translation>
    </message>
    <message>
      <source>{first} {second}</source>
      <translation>{first}{second}</translation>
    </message>
    <message>
      <source>No case lies among the population. Check both layers and their CRSs.</source>
      <translation>没有病例位于人口分布范围内。请检查两个图层及其 CRS。</translation>
    </message>
    <message>
      <source>Cases far from all the population, and left out of the test: {count}.</source>
      <translation>远离所有人口、未参与检验的病例：{count}。</translation>
    </message>
    <message>
      <source>The {level}% level holds {share} of the volume: equal values, or cells too large, leave no threshold that gives it. Use a smooth kernel, such as the quartic, and smaller cells.</source>
      <translation>{level}% 级别实际包含 {share} 的体积：由于数值相等或像元过大，没有阈值能恰好达到该级别。请使用平滑的核（如四次核）和更小的像元。</translation>
    </message>
    <message>
      <source>This raster holds p-values, which have no volume or peak. Set LEVEL_TYPE to 2, values, and LEVELS to a number up to 1, such as 0.05.</source>
      <translation>此栅格是 p 值，没有体积或峰值。请将 LEVEL_TYPE 设为 2（数值），并将 LEVELS 设为不超过 1 的数，例如 0.05。</translation>
    </message>
    <message>
      <source>Simulations are limited to {limit} cells, and this raster has {cells}. Use larger cells or a smaller extent.</source>
      <translation>模拟最多支持 {limit} 个像元，而此栅格有 {cells} 个。请增大像元或缩小范围。</translation>
    </message>
    <message>
      <source>Cases and controls cannot have negative weights. Correct or filter them.</source>
      <translation>病例和对照不能有负权重。请更正或将其过滤。</translation>
    </message>
    <message>
      <source>The cases stand at so few spots that they may be counts by district. Against polygons, each such spot looks like a cluster. If so, give the population as points on the same spots.</source>
      <translation>病例只位于很少几个地点，可能是按区统计的计数。与面相比，每个这样的地点都像聚集。若是如此，请把人口也作为同一地点上的点给出。</translation>
    </message>
    <message>
      <source>No control reaches any cell. Check the extent, or use a larger radius.</source>
      <translation>没有任何对照点能影响到像元。请检查范围，或增大搜索半径。</translation>
    </message>
    <message>
      <source>{count} cases have no control within reach, so the risk there may be NoData. Use a larger radius, or map the difference.</source>
      <translation>{count} 个病例的作用范围内没有对照，那里的风险可能为无数据。请使用更大的半径，或绘制差值。</translation>
    </message>
    <message>
      <source>{count} of these spots reach the edge of this CRS's map, and are not joined with their other side. Warp the raster to EPSG:4326 first.</source>
      <translation>这些热点中有 {count} 个到达了该坐标系地图的边缘，未与另一侧的部分合并。请先将栅格变形（重投影）到 EPSG:4326。</translation>
    </message>
    <message>
      <source>The simulations and the seed must be whole numbers.</source>
      <translation>模拟次数和随机种子必须是整数。</translation>
    </message>
    <message>
      <source>{count} simulations were asked for, and the limit is {limit}. 999 are enough for p-values down to 0.001.</source>
      <translation>要求模拟 {count} 次，而上限为 {limit} 次。999 次已足以得到低至 0.001 的 p 值。</translation>
    </message>
    <message>
      <source>The seed is {seed}. Use a whole number from 0.</source>
      <translation>随机种子为 {seed}。请输入不小于 0 的整数。</translation>
    </message>
    <message>
      <source>ALPHA is {alpha}. Use a number between 0 and 1, such as 0.05.</source>
      <translation>ALPHA 为 {alpha}。请输入 0 到 1 之间的数，如 0.05。</translation>
    </message>
    <message>
      <source>With {count} simulations no p-value can be as low as {alpha}. Set SIMULATIONS to {needed} or more.</source>
      <translation>模拟 {count} 次时，p 值不可能低至 {alpha}。请将 SIMULATIONS 设为 {needed} 或更大。</translation>
    </message>
    <message>
      <source>Places with more events than chance explains: {count}. Their p-values, from {simulations} simulations, are at most {alpha}, and hold for the whole map.</source>
      <translation>事件多于随机所能解释的地点：{count} 处。其 p 值来自 {simulations} 次模拟，不超过 {alpha}，且对整幅地图成立。</translation>
    </message>
    <message>
      <source>No place has more events than chance explains, at {alpha} with {simulations} simulations. The strongest has a p-value of {p}.</source>
      <translation>在 {alpha} 水平、{simulations} 次模拟下，没有地点的事件多于随机所能解释。最强者的 p 值为 {p}。</translation>
    </message>
    <message>
      <source>The levels “{text}” are not a list of 1 to 100 numbers. Write them like 50,95.</source>
      <translation>水平“{text}”不是由 1 到 100 个数字组成的列表。请写成 50,95 的形式。</translation>
    </message>
    <message>
      <source>A level in percent must be above 0 and at most 100, unlike “{text}”.</source>
      <translation>百分比水平必须大于 0 且不超过 100，“{text}”不符合要求。</translation>
    </message>
    <message>
      <source>The raster has no value above 0, so it has no hot spots. Choose a density raster.</source>
      <translation>栅格中没有大于 0 的值，因此没有热点。请选择密度栅格。</translation>
    </message>
    <message>
      <source>Levels are in percent, so {level} means {level}%. If you meant {meant}%, write {meant}.</source>
      <translation>级别以百分数计，因此 {level} 表示 {level}%。如果您指的是 {meant}%，请写 {meant}。</translation>
    </message>
    <message>
      <source>The raster has negative values. They count as 0.</source>
      <translation>栅格中有负值，将按 0 处理。</translation>
    </message>
    <message>
      <source>The zones have no polygon. Choose a polygon layer that is not empty.</source>
      <translation>分区中没有多边形。请选择非空的多边形图层。</translation>
    </message>
    <message>
      <source>Invalid zones repaired: {count}.</source>
      <translation>已修复的无效分区：{count}。</translation>
    </message>
    <message>
      <source>Zones with no area, left blank: {count}.</source>
      <translation>没有面积而留空的分区：{count}。</translation>
    </message>
    <message>
      <source>The data has columns. Set field to one of: {names}.</source>
      <translation>数据有多列。请将 field 设为以下之一：{names}。</translation>
    </message>
    <message>
      <source>The boundary method is not used, because no bound is set.</source>
      <translation>未设置边界，因此未使用边界处理方法。</translation>
    </message>
    <message>
      <source>The bandwidth is on the transformed (log or logit) scale.</source>
      <translation>带宽对应变换后（对数或 logit）的尺度。</translation>
    </message>
    <message>
      <source>The values must be one column of numbers. Select one.</source>
      <translation>取值必须是一列数字。请选择一列。</translation>
    </message>
    <message>
      <source>the value is missing or not a number</source>
      <translation>数值缺失或不是数字</translation>
    </message>
    <message>
      <source>outside the bounds</source>
      <translation>超出边界</translation>
    </message>
    <message>
      <source>A probability density cannot have negative weights. Correct or filter them.</source>
      <translation>概率密度不能有负权重。请更正或将其过滤。</translation>
    </message>
    <message>
      <source>The field count holds all the points, of any group or time.</source>
      <translation>count 字段统计所有的点，不分组别或时间。</translation>
    </message>
    <message>
      <source>A local mean has no volume to share out. Give the levels as values.</source>
      <translation>局部均值没有可分配的体积。请以数值形式给出水平。</translation>
    </message>
    <message>
      <source>Bands with no value above 0, and so no spots: {names}.</source>
      <translation>以下波段没有大于 0 的值，因此没有热点：{names}。</translation>
    </message>
    <message>
      <source>Bands: {bands}. Spots: {count}.</source>
      <translation>波段数：{bands}。热点数：{count}。</translation>
    </message>
    <message>
      <source>These cells hold counts and shrink towards the poles, so the spots lean towards the equator. Use a density raster.</source>
      <translation>这些像元存放的是计数，且越靠近两极越小，因此热点会偏向赤道。请使用密度栅格。</translation>
    </message>
    <message>
      <source>The cells are larger than the radius, so points between their centres are missed. Use smaller cells.</source>
      <translation>像元大于半径，位于像元中心之间的点会被漏掉。请减小像元。</translation>
    </message>
    <message>
      <source>mean of {field}</source>
      <translation>{field} 的均值</translation>
    </message>
    <message>
      <source>A mean cannot have negative weights. Correct or filter them.</source>
      <translation>均值不能有负权重。请更正或过滤。</translation>
    </message>
    <message>
      <source>Values: {low} to {high}.</source>
      <translation>数值：{low} 至 {high}。</translation>
    </message>
    <message>
      <source>The value {value} may stand for “unknown”, and is averaged in. If so, filter it out.</source>
      <translation>数值 {value} 可能表示“未知”，却被计入了均值。若是如此，请将其过滤掉。</translation>
    </message>
    <message>
      <source>The values differ so little beside their size that a raster rounds off much of the difference. Subtract a constant from them.</source>
      <translation>数值之间的差异相对其大小太小，栅格会舍去大部分差异。请先减去一个常数。</translation>
    </message>
    <message>
      <source>A mean is always computed to a tolerance of 0.001 or better.</source>
      <translation>均值始终按 0.001 或更小的容差计算。</translation>
    </message>
    <message>
      <source>A mean is the same with no edge correction as with the default one.</source>
      <translation>不做边缘校正与采用默认校正时，均值相同。</translation>
    </message>
    <message>
      <source>per {unit}</source>
      <translation>/{unit}</translation>
    </message>
    <message>
      <source>Events with negative weights cannot be tested. Correct or filter them.</source>
      <translation>带负权重的事件无法检验。请更正或过滤。</translation>
    </message>
    <message>
      <source>The shortest path serves only the field peak. The test takes the discontinuous rule.</source>
      <translation>最短路径仅用于 peak 字段。检验采用不连续规则。</translation>
    </message>
    <message>
      <source>The raster has one band, and so nothing to compare. Make it with GROUP_FIELD set.</source>
      <translation>该栅格只有一个波段，无从比较。请设置 GROUP_FIELD 重新生成。</translation>
    </message>
    <message>
      <source>Bands with no value above 0, whose indices are blank: {names}.</source>
      <translation>以下波段没有大于 0 的值，其指数为空：{names}。</translation>
    </message>
    <message>
      <source>The groups have different radii, so the indices are not comparable.</source>
      <translation>各组的半径不同，因此这些指数不可比较。</translation>
    </message>
    <message>
      <source>The raster's edge cuts off these groups, so their indices are for the part inside: {names}. Use a larger extent.</source>
      <translation>栅格边缘截断了以下各组，其指数只针对范围内的部分：{names}。请扩大范围。</translation>
    </message>
    <message>
      <source>Equal values, or cells too large, make these regions hold more than {level}%: {names}. Use a smooth kernel, such as the quartic, and smaller cells.</source>
      <translation>由于存在相等的值或像元过大，以下区域所含比例超过 {level}%：{names}。请使用四次核等平滑的核，并减小像元。</translation>
    </message>
    <message>
      <source>A radius field and an adaptive mode both set each point's radius. Use one.</source>
      <translation>半径字段和自适应模式都会设定每个点的半径。请只使用其中一个。</translation>
    </message>
    <message>
      <source>an adaptive radius</source>
      <translation>自适应半径</translation>
    </message>
    <message>
      <source>a PointTable</source>
      <translation>PointTable</translation>
    </message>
    <message>
      <source>There is no file {path}. Check the path.</source>
      <translation>文件 {path} 不存在。请检查路径。</translation>
    </message>
    <message>
      <source>The first skipped rows: {rows}.</source>
      <translation>最先跳过的行：{rows}。</translation>
    </message>
    <message>
      <source>Polygons as controls are a whole population. Set CONTROLS_ARE to 0 or 2.</source>
      <translation>作为对照的面是总体。请将 CONTROLS_ARE 设为 0 或 2。</translation>
    </message>
    <message>
      <source>Controls</source>
      <translation>对照</translation>
    </message>
    <message>
      <source>difference per {unit}</source>
      <translation>差值/{unit}</translation>
    </message>
    <message>
      <source>P-values from {count} simulations are pointwise and one-sided (high risk). They are not corrected for multiple testing.</source>
      <translation>由 {count} 次模拟得到的 p 值是逐点、单侧（高风险）的，未作多重检验校正。</translation>
    </message>
    <message>
      <source>Each cell's own p-value is not corrected for multiple testing. An area's is.</source>
      <translation>各像元自身的 p 值未做多重检验校正，区域的 p 值则已校正。</translation>
    </message>
    <message>
      <source>p-value</source>
      <translation>p 值</translation>
    </message>
    <message>
      <source>{amount} {per_time}</source>
      <translation>{amount}，{per_time}</translation>
    </message>
    <message>
      <source>Total {per_time}:</source>
      <translation>{per_time}总量：</translation>
    </message>
    <message>
      <source>The zones hold {plain} of the weight, and {smoothed} once it is smoothed.</source>
      <translation>各分区包含 {plain} 的权重，平滑后为 {smoothed}。</translation>
    </message>
    <message>
      <source>On the globe, edge correction needs one fixed radius and cannot reflect. Choose a fixed radius with another correction, or “{none}”.</source>
      <translation>在地球表面上计算时，边缘校正需要固定半径，且不能使用反射。请选择固定半径和其他校正方法，或选择“{none}”。</translation>
    </message>
    <message>
      <source>{count} samples lie where the study area is a sliver beside the radius. Their correction is capped at {most} times, so part of their weight is lost.</source>
      <translation>有 {count} 个样本所在处的研究区相对于半径过于狭长。其校正倍数被限制为 {most}，因此会损失部分权重。</translation>
    </message>
    <message>
      <source>The radius is too small to correct the edge of so large an area on the globe. Use a larger radius, a smaller area, or no edge correction.</source>
      <translation>半径太小，无法在地球表面上对如此大的区域作边缘校正。请增大半径、缩小区域，或不作边缘校正。</translation>
    </message>
    <message>
      <source>The study area has no polygon. Choose a polygon layer that is not empty.</source>
      <translation>研究区中没有多边形。请选择非空的多边形图层。</translation>
    </message>
    <message>
      <source>Study area features with no area: {count}.</source>
      <translation>研究区中没有面积的要素：{count}。</translation>
    </message>
    <message>
      <source>Invalid polygons repaired in the study area: {count}.</source>
      <translation>研究区中已修复的无效多边形：{count}。</translation>
    </message>
    <message>
      <source>Nothing lies inside the study area. Check both layers and their CRSs.</source>
      <translation>研究区内没有任何要素。请检查两个图层及其坐标系。</translation>
    </message>
    <message>
      <source>{share} of the weight lies outside the study area.</source>
      <translation>{share} 的权重位于研究区之外。</translation>
    </message>
    <message>
      <source>Points that barriers shut off from the centres of all the cells around them, and whose weight may be lost: {count}. Use smaller cells.</source>
      <translation>被障碍与周围所有像元中心隔开、权重可能丢失的点：{count} 个。请减小像元。</translation>
    </message>
    <message>
      <source>A barrier has a coordinate that is not a number. Correct or remove it.</source>
      <translation>某个障碍的坐标不是数字。请更正或删除。</translation>
    </message>
    <message>
      <source>The barriers have no line or polygon. Choose a layer that is not empty.</source>
      <translation>障碍中没有线或面。请选择非空的图层。</translation>
    </message>
    <message>
      <source>Barriers with no length, which block nothing: {count}.</source>
      <translation>没有长度、不起阻挡作用的障碍：{count} 个。</translation>
    </message>
    <message>
      <source>Working CRS: {crs}, with distances on the globe.</source>
      <translation>工作坐标系：{crs}，距离在地球表面上量算。</translation>
    </message>
    <message>
      <source>Working CRS: {crs}.</source>
      <translation>工作坐标系：{crs}。</translation>
    </message>
    <message>
      <source>The input has no CRS, so it cannot be placed in a target CRS, on a template that has one, or on the globe. Assign its CRS first.</source>
      <translation>输入没有坐标系，无法放到目标坐标系、带坐标系的模板或地球表面上。请先指定其坐标系。</translation>
    </message>
    <message>
      <source>THE RESULT IS PROBABLY WRONG: the input has no CRS and its coordinates look like degrees, but they are taken as {unit}. Assign its CRS, such as EPSG:4326.</source>
      <translation>结果很可能是错误的：输入没有坐标系，坐标看起来是经纬度，却被按 {unit} 处理。请指定其坐标系，例如 EPSG:4326。</translation>
    </message>
    <message>
      <source>The input has no CRS, so its coordinates are taken as {unit}. If that is wrong, assign its CRS or change the distance unit.</source>
      <translation>输入没有坐标系，其坐标按 {unit} 处理。若不正确，请指定坐标系或更改距离单位。</translation>
    </message>
    <message>
      <source>The template raster and the target CRS disagree. Set only one of them.</source>
      <translation>模板栅格与目标坐标系不一致。请只设置其中一个。</translation>
    </message>
    <message>
      <source>Areas are true, and distances within {error}.</source>
      <translation>面积准确，距离误差在 {error} 以内。</translation>
    </message>
    <message>
      <source>The data lies on both sides of the seam of {crs}, so distances across it, and an automatic radius, are wrong. The automatic method, with no target CRS or template, avoids this.</source>
      <translation>数据位于 {crs} 接缝的两侧，因此跨越接缝的距离以及自动半径都是错误的。使用自动方法且不设目标坐标系或模板即可避免。</translation>
    </message>
    <message>
      <source>The planar method computes in the layer's own CRS, but the target CRS or template is in {crs}. Choose the automatic method.</source>
      <translation>平面方法在图层自身的坐标系中计算，但目标坐标系或模板为 {crs}。请选择“自动”方法。</translation>
    </message>
    <message>
      <source>The planar method needs a projected layer, and {crs} is in degrees, which have no fixed length. Choose the automatic method.</source>
      <translation>平面方法需要投影图层，而 {crs} 以度为单位，其长度不固定。请选择“自动”方法。</translation>
    </message>
    <message>
      <source>The input lies outside {crs}. Choose another target CRS or template.</source>
      <translation>输入位于 {crs} 的范围之外。请选择其他目标坐标系或模板。</translation>
    </message>
    <message>
      <source>This CRS draws distances {scale} times their size here; that is corrected for.</source>
      <translation>此坐标系在这里把距离画成实际的 {scale} 倍，已作校正。</translation>
    </message>
    <message>
      <source>Distances in {crs} are off by up to {error} over this data, and densities by more. The automatic method, with no target CRS or template, avoids this.</source>
      <translation>在此数据范围内，{crs} 中的距离误差最高达 {error}，密度误差更大。使用“自动”方法且不设目标坐标系或模板即可避免。</translation>
    </message>
    <message>
      <source>Distances are true within {error}, and areas within {area}.</source>
      <translation>距离误差在 {error} 以内，面积误差在 {area} 以内。</translation>
    </message>
    <message>
      <source>The geodesic method writes a grid in degrees, but the target CRS or template is in {crs}. Clear it, or choose the automatic method.</source>
      <translation>测地线方法输出以度为单位的网格，但目标坐标系或模板为 {crs}。请将其清除，或选择“自动”方法。</translation>
    </message>
    <message>
      <source>The target CRS is in degrees. Choose a projected one, or the geodesic method.</source>
      <translation>目标坐标系以度为单位。请选择投影坐标系，或选择测地线方法。</translation>
    </message>
    <message>
      <source>THE RESULT IS PROBABLY WRONG: coordinates such as {x}, {y} look like degrees, but their layer says that they are in {crs}. Assign its true CRS, such as EPSG:4326.</source>
      <translation>结果很可能有误：诸如 {x}, {y} 的坐标看起来是经纬度，但其图层声明的坐标系是 {crs}。请为图层指定真实的坐标系，如 EPSG:4326。</translation>
    </message>
    <message>
      <source>Coordinates such as {x}, {y} lie about {distance} km outside the region that {crs} is for. {advice}</source>
      <translation>诸如 {x}, {y} 的坐标位于 {crs} 的适用区域之外约 {distance} km。{advice}</translation>
    </message>
    <message>
      <source>They would lie inside it after “Swap X and Y coordinates”.</source>
      <translation>运行“交换 X 和 Y 坐标”后，它们将位于该区域内。</translation>
    </message>
    <message>
      <source>Check that this is their true CRS.</source>
      <translation>请检查这是否是它们真实的坐标系。</translation>
    </message>
    <message>
      <source>{crs} is neither geographic nor projected. Reproject the layer first.</source>
      <translation>{crs} 既不是地理坐标系也不是投影坐标系。请先重投影图层。</translation>
    </message>
    <message>
      <source>There is no way from {source} to {target}. Check the layers' CRSs.</source>
      <translation>无法从 {source} 转换到 {target}。请检查各图层的坐标系。</translation>
    </message>
    <message>
      <source>Install matplotlib to see the pictures.</source>
      <translation>安装 matplotlib 后可显示图片。</translation>
    </message>
    <message>
      <source>The folder {path} does not exist. Create it, or choose another.</source>
      <translation>文件夹 {path} 不存在。请创建它，或选择其他文件夹。</translation>
    </message>
    <message>
      <source>{path} is read-only or not a file. Choose another name.</source>
      <translation>{path} 是只读的或不是文件。请换一个名称。</translation>
    </message>
    <message>
      <source>Nothing can be written in the folder {path} ({reason}). Choose another.</source>
      <translation>无法写入文件夹 {path}（{reason}）。请另选一个。</translation>
    </message>
    <message>
      <source>{path} belongs to another file of the same name, and {name} would replace it. Choose another name.</source>
      <translation>{path} 属于另一个同名文件，而 {name} 会替换它。请换一个名称。</translation>
    </message>
    <message>
      <source>The raster is written as a GeoTIFF, but {name} does not end in .tif. Rename the output, and convert it afterwards if you need another format.</source>
      <translation>栅格以 GeoTIFF 格式写入，但 {name} 的扩展名不是 .tif。请重命名输出；如需其他格式，可在之后转换。</translation>
    </message>
    <message>
      <source>{path} is an input, and writing to it would destroy it. Choose another name.</source>
      <translation>{path} 是输入数据，写入会将其破坏。请换一个名称。</translation>
    </message>
    <message>
      <source>{path} could not be written ({reason}). Close any program or layer that uses it, check that the disk has room, or choose another place. An existing file is unchanged.</source>
      <translation>无法写入 {path}（{reason}）。请关闭正在使用它的程序或图层、检查磁盘空间，或选择其他位置。原有文件未被改动。</translation>
    </message>
    <message>
      <source>Two outputs go to {path}. Give each its own file.</source>
      <translation>有两个输出都写入 {path}。请为它们各指定一个文件。</translation>
    </message>
    <message>
      <source>Polygons that jump across the 180° meridian, and are read the short way round: {count}. If one was meant to span the map, add a vertex to its long edges.</source>
      <translation>跨越 180° 经线、按较短方向读取的多边形：{count} 个。若某个多边形本应横贯整幅地图，请在它的长边上添加顶点。</translation>
    </message>
    <message>
      <source>An area must be a shapely polygon or its WKB.</source>
      <translation>区域必须是 shapely 多边形或其 WKB。</translation>
    </message>
    <message>
      <source>The polygons cannot be drawn in the working CRS. Clip them to the region of the data.</source>
      <translation>无法在工作坐标系中绘制这些多边形。请将其裁剪到数据所在的地区。</translation>
    </message>
    <message>
      <source>Segments that jump across the 180° meridian, and are followed the short way: {count}.</source>
      <translation>跨越 180° 经线、按较短方向处理的线段：{count} 条。</translation>
    </message>
    <message>
      <source>{name} cannot be a {kind}. Write it like {example}.</source>
      <translation>{name} 不能是 {kind}。请写成 {example} 的形式。</translation>
    </message>
    <message>
      <source>{what} is {value}. Use a number from {smallest} to {largest}.</source>
      <translation>{what}为 {value}。请输入 {smallest} 到 {largest} 之间的数。</translation>
    </message>
    <message>
      <source>The tolerance is {value}. Use a number from 0 to 0.1.</source>
      <translation>误差容限为 {value}。请输入 0 到 0.1 之间的数。</translation>
    </message>
    <message>
      <source>{part}: {message}</source>
      <translation>{part}：{message}</translation>
    </message>
    <message>
      <source>The template is rotated, or its rows do not run from north to south, so no output can have its cells. Run “Warp (reproject)” on it first.</source>
      <translation>模板经过旋转，或其各行不是自北向南排列，因此输出无法使用它的像元。请先对它运行“变形（重投影）”。</translation>
    </message>
    <message>
      <source>Quartic</source>
      <translation>四次核</translation>
    </message>
    <message>
      <source>Triangular</source>
      <translation>三角核</translation>
    </message>
    <message>
      <source>Uniform</source>
      <translation>均匀核</translation>
    </message>
    <message>
      <source>Triweight</source>
      <translation>三权核</translation>
    </message>
    <message>
      <source>Epanechnikov</source>
      <translation>Epanechnikov 核</translation>
    </message>
    <message>
      <source>Gaussian</source>
      <translation>高斯核</translation>
    </message>
    <message>
      <source>Exponential</source>
      <translation>指数核</translation>
    </message>
    <message>
      <source>Tricube</source>
      <translation>三次立方核</translation>
    </message>
    <message>
      <source>Cosine</source>
      <translation>余弦核</translation>
    </message>
    <message>
      <source>Euclidean</source>
      <translation>欧氏距离</translation>
    </message>
    <message>
      <source>Manhattan</source>
      <translation>曼哈顿距离</translation>
    </message>
    <message>
      <source>Maximum</source>
      <translation>最大范数</translation>
    </message>
    <message>
      <source>The axis ratio is {ratio}. Use a number from 1 to {most}, or 0 to take it from the data.</source>
      <translation>轴比为 {ratio}。请输入 1 到 {most} 之间的数，或输入 0 以由数据确定。</translation>
    </message>
    <message>
      <source>The angle is {angle}. Use a number of degrees.</source>
      <translation>角度为 {angle}。请输入度数。</translation>
    </message>
    <message>
      <source>Decay belongs to the triangular kernel. Choose it, or set decay to 0.</source>
      <translation>衰减只适用于三角核。请选择三角核，或把衰减设为 0。</translation>
    </message>
    <message>
      <source>Decay is {decay}. Use a number above -0.25, up to 100.</source>
      <translation>衰减为 {decay}。请输入大于 -0.25 且不超过 100 的数。</translation>
    </message>
    <message>
      <source>and {count} more</source>
      <translation>及另外 {count} 个</translation>
    </message>
    <message>
      <source>ArcGIS</source>
      <translation>ArcGIS</translation>
    </message>
    <message>
      <source>ArcGIS with the effective sample size</source>
      <translation>ArcGIS（使用有效样本量）</translation>
    </message>
    <message>
      <source>Normal reference</source>
      <translation>正态参考</translation>
    </message>
    <message>
      <source>Improved Sheather-Jones</source>
      <translation>改进的 Sheather-Jones</translation>
    </message>
    <message>
      <source>Likelihood cross-validation</source>
      <translation>似然交叉验证</translation>
    </message>
    <message>
      <source>Least-squares cross-validation</source>
      <translation>最小二乘交叉验证</translation>
    </message>
    <message>
      <source>None (clip only)</source>
      <translation>无（仅裁剪）</translation>
    </message>
    <message>
      <source>Jones-Diggle (keeps the total)</source>
      <translation>Jones-Diggle（保持总量）</translation>
    </message>
    <message>
      <source>Equal-split continuous</source>
      <translation>等分连续型</translation>
    </message>
    <message>
      <source>Equal-split discontinuous</source>
      <translation>等分不连续型</translation>
    </message>
    <message>
      <source>Shortest path</source>
      <translation>最短路径</translation>
    </message>
    <message>
      <source>log relative risk</source>
      <translation>对数相对风险</translation>
    </message>
    <message>
      <source>cases per control</source>
      <translation>病例/对照</translation>
    </message>
    <message>
      <source>difference of probability densities</source>
      <translation>概率密度之差</translation>
    </message>
    <message>
      <source>Silverman's rule of thumb (0.9)</source>
      <translation>Silverman 经验法则（0.9）</translation>
    </message>
    <message>
      <source>Normal reference (1.06)</source>
      <translation>正态参考（1.06）</translation>
    </message>
    <message>
      <source>The radius factor</source>
      <translation>半径系数</translation>
    </message>
    <message>
      <source>The number of neighbours is {k}. Use a whole number from 1.</source>
      <translation>近邻数为 {k}。请输入不小于 1 的整数。</translation>
    </message>
    <message>
      <source>The join tolerance</source>
      <translation>连接容差</translation>
    </message>
    <message>
      <source>The snap distance</source>
      <translation>捕捉距离</translation>
    </message>
    <message>
      <source>The lixel length</source>
      <translation>线性单元长度</translation>
    </message>
    <message>
      <source>per day</source>
      <translation>每天</translation>
    </message>
    <message>
      <source>per hour</source>
      <translation>每小时</translation>
    </message>
    <message>
      <source>per minute</source>
      <translation>每分钟</translation>
    </message>
    <message>
      <source>per week</source>
      <translation>每周</translation>
    </message>
    <message>
      <source>per year</source>
      <translation>每年</translation>
    </message>
    <message>
      <source>kernel sum</source>
      <translation>核函数和</translation>
    </message>
    <message>
      <source>probability per {unit}</source>
      <translation>概率/{unit}</translation>
    </message>
    <message>
      <source>{length} per cell</source>
      <translation>{length}/像元</translation>
    </message>
    <message>
      <source>per cell</source>
      <translation>每像元</translation>
    </message>
    <message>
      <source>{length}/{area}</source>
      <translation>{length}/{area}</translation>
    </message>
    <message>
      <source>A probability density needs weights with a positive sum, and these add up to {total}. Choose density as the output value.</source>
      <translation>概率密度要求权重之和为正，而这些权重之和为 {total}。请选择“核密度”作为输出值。</translation>
    </message>
    <message>
      <source>Network: {length} {unit} long. Pieces: {pieces}. Dead ends: {dead_ends}.</source>
      <translation>网络：总长 {length} {unit}。连通块：{pieces}。断头：{dead_ends}。</translation>
    </message>
    <message>
      <source>The network is fragmented: {length} of its length and {events} of the events lie outside its largest piece. Events cannot spread across gaps, so small pieces show as false hot spots. Set a join tolerance, or connect at every crossing.</source>
      <translation>网络较为破碎：{length} 的长度和 {events} 的事件位于最大连通块之外。事件无法跨越缺口扩散，小的连通块会显示为虚假热点。请设置连接容差，或在所有相交处连接。</translation>
    </message>
    <message>
      <source>The highest value lies on a disconnected piece shorter than the radius, which traps its events. Set a join tolerance, or remove such pieces.</source>
      <translation>最高值位于一个比搜索半径还短的孤立连通块上，事件被困在其中。请设置连接容差，或删除此类连通块。</translation>
    </message>
    <message>
      <source>The network has no line of any length. Choose another layer.</source>
      <translation>网络中没有具有长度的线。请选择其他图层。</translation>
    </message>
    <message>
      <source>Too many streets lie within one radius of each other. Use a smaller radius, or leave the minor streets out.</source>
      <translation>一个半径范围内的街道过多。请减小半径，或去掉次要街道。</translation>
    </message>
    <message>
      <source>Segments drawn twice and counted once: {count}.</source>
      <translation>重复绘制而只计一次的线段：{count}。</translation>
    </message>
    <message>
      <source>Dead ends joined across gaps: {count}.</source>
      <translation>跨缺口连接的断头：{count}。</translation>
    </message>
    <message>
      <source>On this network, values may be off by about {error} of the peak. A smoother kernel or a smaller radius is more accurate.</source>
      <translation>在此网络上，数值误差可能约为峰值的 {error}。更平滑的核函数或更小的半径会更准确。</translation>
    </message>
    <message>
      <source>For speed, the radii are found approximately, so values may be off by a few percent of the peak. A tolerance of 0 finds them exactly, and takes much longer.</source>
      <translation>为提高速度，半径是近似求得的，数值误差可达峰值的百分之几。容差设为 0 可精确求得，但耗时长得多。</translation>
    </message>
    <message>
      <source>The number of neighbours is not used by this adaptive mode.</source>
      <translation>此自适应模式不使用近邻数。</translation>
    </message>
    <message>
      <source>The radius settings are not used: the neighbours set the radius.</source>
      <translation>未使用半径设置：半径由近邻确定。</translation>
    </message>
    <message>
      <source>The balloon estimator does not keep the total weight.</source>
      <translation>气球估计不保持总权重。</translation>
    </message>
    <message>
      <source>The balloon estimator gives the points no radius, so “{method}” cannot be applied. Choose another edge correction.</source>
      <translation>气球估计不为点指定半径，因此无法使用“{method}”。请选择其他边缘校正方法。</translation>
    </message>
    <message>
      <source>With one neighbour this kernel is 0 in every cell. Use two or more.</source>
      <translation>只有一个近邻时，此核函数在所有像元上均为 0。请使用两个或更多近邻。</translation>
    </message>
    <message>
      <source>The raster is empty: no event is near any band. Check START and END.</source>
      <translation>栅格为空：没有事件靠近任何波段。请检查 START 和 END。</translation>
    </message>
    <message>
      <source>The data, not the extent, decides the working CRS. To give several layers one grid, set a target CRS or a template.</source>
      <translation>工作坐标系由数据而非范围决定。若要让多个图层使用同一网格，请设置目标坐标系或模板。</translation>
    </message>
    <message>
      <source>GROUP_RADIUS is not used: it needs groups, and a radius that follows a rule.</source>
      <translation>未使用 GROUP_RADIUS：它需要分组，且半径按规则确定。</translation>
    </message>
    <message>
      <source>Groups with no weight left, whose bands are empty: {names}.</source>
      <translation>以下各组没有剩余权重，其波段为空：{names}。</translation>
    </message>
    <message>
      <source>Search radius: {radius}.</source>
      <translation>搜索半径：{radius}。</translation>
    </message>
    <message>
      <source>Groups too small for a radius of their own take the common one, {radius}: {names}.</source>
      <translation>以下各组太小，无法确定自身的半径，因此采用统一半径 {radius}：{names}。</translation>
    </message>
    <message>
      <source>Each group's radius: {radii}.</source>
      <translation>各组的半径：{radii}。</translation>
    </message>
    <message>
      <source>No group is large enough for a radius of its own, so it is that of all the features.</source>
      <translation>没有哪一组大到能确定自身的半径，因此采用全部要素的半径。</translation>
    </message>
    <message>
      <source>Common search radius: {radius}, the median of the groups' own, which run from {smallest} to {largest}.</source>
      <translation>统一搜索半径：{radius}，即各组自身半径（{smallest} 至 {largest}）的中位数。</translation>
    </message>
    <message>
      <source>the polygon has no area</source>
      <translation>面没有面积</translation>
    </message>
    <message>
      <source>outside the study area</source>
      <translation>位于研究区之外</translation>
    </message>
    <message>
      <source>A radius of {radius} is too small for polygons this large. Use a larger radius, or a smaller extent.</source>
      <translation>对这么大的面而言，{radius} 的半径太小。请增大半径或缩小范围。</translation>
    </message>
    <message>
      <source>Barriers cannot be combined with {option}. Leave out one or the other.</source>
      <translation>障碍不能与{option}同时使用。请去掉其中之一。</translation>
    </message>
    <message>
      <source>a radius for each point</source>
      <translation>逐点半径</translation>
    </message>
    <message>
      <source>a kernel that is not round</source>
      <translation>非圆形的核</translation>
    </message>
    <message>
      <source>the edge correction by reflection</source>
      <translation>反射式边缘校正</translation>
    </message>
    <message>
      <source>Lines and networks take no norm, axis ratio, angle or decay. Name a kernel.</source>
      <translation>线和网络不支持范数、轴比、角度或衰减。请只指定核函数名称。</translation>
    </message>
    <message>
      <source>The rule “{rule}” judges points in the open plane, and does not suit lines or polygons. Use one of: {choices}.</source>
      <translation>规则“{rule}”针对开阔平面上的点，不适用于线或面。请使用以下之一：{choices}。</translation>
    </message>
    <message>
      <source>This estimate takes one radius, not one for each feature.</source>
      <translation>此估计只接受一个半径，不能为每个要素分别指定。</translation>
    </message>
    <message>
      <source>The search radius</source>
      <translation>搜索半径</translation>
    </message>
    <message>
      <source>outside the working CRS</source>
      <translation>位于工作坐标系之外</translation>
    </message>
    <message>
      <source>Barriers need a flat map, and this run is on the globe. Map one region at a time, or set a projected target CRS.</source>
      <translation>障碍需要平面地图，而本次运行在球面上。请分区域制图，或设置投影的目标坐标系。</translation>
    </message>
    <message>
      <source>On the globe the kernel is round: an axis ratio and other norms need a flat map. Leave them at their defaults, or set a projected target CRS.</source>
      <translation>在地球表面上核是圆形的：轴比和其他范数需要平面地图。请保留其默认值，或设置投影的目标坐标系。</translation>
    </message>
    <message>
      <source>The angle has no effect on a round kernel. Set an axis ratio.</source>
      <translation>角度对圆形的核没有影响。请设置轴比。</translation>
    </message>
    <message>
      <source>Radii: {smallest} to {largest}, median {median}.</source>
      <translation>半径：{smallest} 至 {largest}，中位数 {median}。</translation>
    </message>
    <message>
      <source>A radius of {found} would not show on a raster this wide, so {radius} is used. For more detail, set a smaller extent or cell size.</source>
      <translation>在这么大的栅格上，{found} 的半径无法显示，因此改用 {radius}。如需更多细节，请设置更小的范围或像元大小。</translation>
    </message>
    <message>
      <source>With barriers a kernel may reach {limit} cells at most. Use a cell of {fits} or more, or a smaller radius.</source>
      <translation>有障碍时，核最多可达 {limit} 个像元。请使用 {fits} 或更大的像元，或减小半径。</translation>
    </message>
    <message>
      <source>The raster runs past the 180° meridian, and QGIS may not draw that part on its data. The automatic method, with no extent or template, avoids this.</source>
      <translation>栅格越过了 180° 经线，QGIS 可能无法把越过的部分绘制在其数据上。使用自动方法且不设范围或模板即可避免。</translation>
    </message>
    <message>
      <source>A radius of {radius} is too small for lines this long. Use a larger radius, or fewer lines.</source>
      <translation>对于这么长的线，{radius} 的半径太小。请增大半径，或减少线的数量。</translation>
    </message>
    <message>
      <source>Raster: {columns} × {rows} cells of {cell}. Unit: {unit}.</source>
      <translation>栅格：{columns} × {rows} 个像元，像元大小 {cell}。单位：{unit}。</translation>
    </message>
    <message>
      <source>longitude, latitude</source>
      <translation>经度, 纬度</translation>
    </message>
    <message>
      <source>The raster is empty: no kernel reaches the centre of any cell. As {system}, it lies at {raster}, and the data at {data}. Check the extent or the template, their CRS, and the cell size.</source>
      <translation>栅格为空：没有任何核到达任一像元的中心。以（{system}）表示，栅格位于 {raster}，而数据位于 {data}。请检查范围或模板、它们的坐标系以及像元大小。</translation>
    </message>
    <message>
      <source>Some kernels reach the edge of this CRS's map, and do not go on at its other side. The automatic method, with no target CRS or template, avoids this.</source>
      <translation>部分核到达了该坐标系地图的边缘，不会在地图另一侧延续。使用自动方法且不设目标坐标系或模板即可避免。</translation>
    </message>
    <message>
      <source>No kernel touches a barrier, so they change nothing. Check their layer and its CRS.</source>
      <translation>没有核触及障碍，因此障碍不起作用。请检查其图层和坐标系。</translation>
    </message>
    <message>
      <source>Barriers reflect the kernels, which keep their weight.</source>
      <translation>障碍反射各核，权重保持不变。</translation>
    </message>
    <message>
      <source>Kernels go round the barriers, and lose what is blocked.</source>
      <translation>核绕过障碍，被阻挡的部分会丢失。</translation>
    </message>
    <message>
      <source>{share} of the data lies in parts of the study area that are narrower than a cell, and are NoData. Use smaller cells.</source>
      <translation>{share} 的数据位于研究区中比一个像元还窄的部分，这些部分为无数据。请使用更小的像元。</translation>
    </message>
    <message>
      <source>Cells of {cell} are too coarse for a radius of {radius}, so weight is lost or gained between their centres. Use cells of {fits} or less, or a larger radius.</source>
      <translation>{cell} 的像元对于 {radius} 的半径过于粗糙，像元中心之间的权重会被漏算或多算。请使用不大于 {fits} 的像元，或增大半径。</translation>
    </message>
    <message>
      <source>Cells of {cell} are too coarse for {share} of the kernels, with a radius of about {radius}. Those are averaged over each cell, which keeps their weight and lowers their peaks. For their true shape, use cells of {fits} or less.</source>
      <translation>对于 {share} 的核（半径约 {radius}），{cell} 的像元过粗。这些核在每个像元内取平均，权重得以保留，峰值则会降低。如需真实形状，请使用不大于 {fits} 的像元。</translation>
    </message>
    <message>
      <source>Lixels too long for this radius have their mean density, not their midpoint's.</source>
      <translation>相对于此半径过长的线元取其平均密度，而非中点处的密度。</translation>
    </message>
    <message>
      <source>The lixels hold {share} of the total weight.</source>
      <translation>线性单元包含总权重的 {share}。</translation>
    </message>
    <message>
      <source>Lixels of {length} would number {count}, above the limit of {limit}. Use lixels of {fits} or more, or a smaller network.</source>
      <translation>长度为 {length} 的线性单元将有 {count} 个，超过 {limit} 个的上限。请使用不短于 {fits} 的线性单元，或缩小网络。</translation>
    </message>
    <message>
      <source>Lixels: {count}, up to {length} long.</source>
      <translation>线性单元：{count} 个，最长 {length}。</translation>
    </message>
    <message>
      <source>The lixels are longer than the radius, so they miss peaks. Shorten them.</source>
      <translation>线性单元比搜索半径还长，会漏掉峰值。请将其缩短。</translation>
    </message>
    <message>
      <source>On a network the radius is fixed, or follows Abramson's rule. Choose one of those.</source>
      <translation>网络上的半径为固定值，或按 Abramson 规则确定。请选择其中之一。</translation>
    </message>
    <message>
      <source>{share} of the events share a spot or a junction with an earlier one. Each such place is left out whole, so that it does not predict itself.</source>
      <translation>{share} 的事件与先前的事件位于同一地点或同一交叉口。每个这样的地点整体留出，以免自己预测自己。</translation>
    </message>
    <message>
      <source>on a line with no exposure</source>
      <translation>所在的线没有暴露量</translation>
    </message>
    <message>
      <source>“{name}” must hold one number for each of the {count} features.</source>
      <translation>“{name}”必须为 {count} 个要素各提供一个数值。</translation>
    </message>
    <message>
      <source>Network lines skipped: {count}, {reason}.</source>
      <translation>跳过的网络线：{count}，{reason}。</translation>
    </message>
    <message>
      <source>A network is computed on a flat map, and this one is too widespread for any, or the geodesic method or a template in degrees was chosen. Run one region at a time, or set a projected target CRS and accept its distortion.</source>
      <translation>网络须在平面地图上计算，而该网络范围过大，或者选择了测地线方法或以度为单位的模板。请分区域运行，或设置投影的目标坐标系并接受其变形。</translation>
    </message>
    <message>
      <source>No flat map holds this network truly, so its lengths are off by up to {error}. Run one region at a time.</source>
      <translation>没有任何平面地图能真实地容纳该网络，因此其长度误差最高可达 {error}。请分区域运行。</translation>
    </message>
    <message>
      <source>No event is within {distance} of the network. Raise the snap distance, or check both layers' CRSs.</source>
      <translation>网络 {distance} 以内没有任何事件。请增大捕捉距离，或检查两个图层的坐标系。</translation>
    </message>
    <message>
      <source>Events: {snapped} snapped, {unsnapped} not.</source>
      <translation>事件：已捕捉 {snapped} 个，未捕捉 {unsnapped} 个。</translation>
    </message>
    <message>
      <source>Events moved from a scrap of unconnected line to the network beside it: {count}. SMALL_PIECES 1 leaves them.</source>
      <translation>从不连通的零碎线段移到旁边网络上的事件：{count} 个。SMALL_PIECES 为 1 时不移动。</translation>
    </message>
    <message>
      <source>more than {distance} from the network</source>
      <translation>距网络超过 {distance}</translation>
    </message>
    <message>
      <source>No line has an exposure above 0. Choose another field, or none.</source>
      <translation>没有线的暴露量大于 0。请选择其他字段，或不选。</translation>
    </message>
    <message>
      <source>A stretch that is drawn twice takes the higher of its exposures, not their sum.</source>
      <translation>重复绘制的路段取较高的暴露量，而不是两者之和。</translation>
    </message>
    <message>
      <source>Lines whose exposure is missing, 0 or negative, and which are not tested: {count}, with {share} of the length.</source>
      <translation>暴露量缺失、为 0 或为负而未参与检验的线：{count} 条，占总长度的 {share}。</translation>
    </message>
    <message>
      <source>The time radius</source>
      <translation>时间半径</translation>
    </message>
    <message>
      <source>The time step</source>
      <translation>时间步长</translation>
    </message>
    <message>
      <source>the time is empty</source>
      <translation>时间为空</translation>
    </message>
    <message>
      <source>the time cannot be read</source>
      <translation>时间无法识别</translation>
    </message>
    <message>
      <source>a date far from all the others, such as {date} (SUSPECT_ROWS 1 keeps such rows)</source>
      <translation>日期与其他日期相距甚远，如 {date}（SUSPECT_ROWS 为 1 时保留这些行）</translation>
    </message>
    <message>
      <source>The time radius is far longer than the cycle. Use a shorter one.</source>
      <translation>时间半径远大于周期。请使用更短的半径。</translation>
    </message>
    <message>
      <source>Time radius: {radius}. Bands: {count}, from {first} to {last}, {step} apart.</source>
      <translation>时间半径：{radius}。波段数：{count}，从 {first} 到 {last}，间隔 {step}。</translation>
    </message>
    <message>
      <source>The time step is longer than the time radius, so events between the bands count little or not at all. Use a shorter step, or a longer radius.</source>
      <translation>时间步长大于时间半径，因此波段之间的事件几乎或完全不计入。请缩短步长或增大半径。</translation>
    </message>
    <message>
      <source>The time radius spans few of the dates or years in which the events are recorded, so the time correction makes the first and last bands about {excess} too high. Use a longer time radius, or do not compare those bands.</source>
      <translation>时间半径只跨越很少几个记录日期或年份，因此时间校正会使首尾波段偏高约 {excess}。请增大时间半径，或不要比较这些波段。</translation>
    </message>
    <message>
      <source>All the events are at one time, so no time radius follows from them. Set one.</source>
      <translation>所有事件都在同一时刻，无法据此确定时间半径。请自行设置。</translation>
    </message>
    <message>
      <source>Silverman's rule gives {radius}, which is finer than the times are recorded.</source>
      <translation>Silverman 法则给出 {radius}，比时间的记录精度更细。</translation>
    </message>
    <message>
      <source>All the events are at one time, so there is no period to correct for.</source>
      <translation>所有事件都在同一时刻，没有可校正的时段。</translation>
    </message>
    <message>
      <source>Bands before the first event or after the last: {count}. The time correction takes that time as unobserved, and extrapolates into it.</source>
      <translation>早于第一个事件或晚于最后一个事件的波段数：{count}。时间校正把这些时段视为未观测，并向其外推。</translation>
    </message>
    <message>
      <source>{k} neighbours were asked for, but there are only {available}. Ask for fewer, or use a fixed radius.</source>
      <translation>要求 {k} 个近邻，但只有 {available} 个。请减少近邻数，或使用固定半径。</translation>
    </message>
    <message>
      <source>Neighbours (k): {k}.</source>
      <translation>近邻数（k）：{k}。</translation>
    </message>
    <message>
      <source>{count} points coincide with all of their {k} neighbours, and take the distance to the next place instead.</source>
      <translation>有 {count} 个点与其全部 {k} 个近邻重合，改用到下一个位置的距离。</translation>
    </message>
    <message>
      <source>All the points coincide, so they have no neighbours. Use a fixed radius.</source>
      <translation>所有点都重合，因此没有近邻。请使用固定半径。</translation>
    </message>
    <message>
      <source>All the features are in one place, so no radius follows from their spread. Set a search radius.</source>
      <translation>所有要素都在同一位置，无法由其离散程度确定半径。请设置搜索半径。</translation>
    </message>
    <message>
      <source>The data lies in groups that are far apart, so this radius blurs each into one blot. Map one group at a time, set a radius, or choose a cross-validation rule.</source>
      <translation>数据分成相距很远的几群，此半径会把每一群模糊成一团。请逐群制图、设置半径，或选择交叉验证规则。</translation>
    </message>
    <message>
      <source>The automatic radius</source>
      <translation>自动半径</translation>
    </message>
    <message>
      <source>Mean centre: {x}, {y}. Standard distance (SD): {sd}. Median distance (Dm): {dm}.</source>
      <translation>平均中心：{x}, {y}。标准距离（SD）：{sd}。中位数距离（Dm）：{dm}。</translation>
    </message>
    <message>
      <source>{rule} × {factor}</source>
      <translation>{rule} × {factor}</translation>
    </message>
    <message>
      <source>Search radius: {radius} ({rule}).</source>
      <translation>搜索半径：{radius}（{rule}）。</translation>
    </message>
    <message>
      <source>The points lie on one line, so no axis ratio follows from them. Set the axis ratio.</source>
      <translation>这些点位于一条直线上，无法由此确定轴比。请设置轴比。</translation>
    </message>
    <message>
      <source>The angle is not used, because the shape is fitted to the data.</source>
      <translation>核的形状由数据确定，因此未使用角度。</translation>
    </message>
    <message>
      <source>Kernel shape: axis ratio {ratio}, angle {angle}°.</source>
      <translation>核的形状：轴比 {ratio}，角度 {angle}°。</translation>
    </message>
    <message>
      <source>The ArcGIS rule takes the sum of the weights for the number of points, so their size alone has changed the radius {effect} times. Unless the weights are counts, choose radius rule 1, “{rule}”.</source>
      <translation>ArcGIS 规则把权重之和当作点数，因此仅权重的大小就使半径改变了 {effect} 倍。除非权重是计数，否则请选择半径规则 1“{rule}”。</translation>
    </message>
    <message>
      <source>This rule needs three distinct values; the normal reference is used instead.</source>
      <translation>此规则需要三个不同的值，已改用正态参考。</translation>
    </message>
    <message>
      <source>Cross-validation found no optimum: its score was still improving at the edge of the search, {factor} times the normal reference. The normal reference is used instead.</source>
      <translation>交叉验证未找到最优值：到搜索范围的边缘（正态参考的 {factor} 倍）时得分仍在改善。已改用正态参考。</translation>
    </message>
    <message>
      <source>With that undone, it would smooth {factor} times as much.</source>
      <translation>消除这一影响后，平滑程度将为现在的 {factor} 倍。</translation>
    </message>
    <message>
      <source>It was applied with each distinct value counted once.</source>
      <translation>应用该规则时，每个不同的值只计一次。</translation>
    </message>
    <message>
      <source>They look rounded, so for this rule they were spread out again.</source>
      <translation>这些值像是经过了舍入，因此应用该规则时已将其重新散开。</translation>
    </message>
    <message>
      <source>{share} of the values repeat another exactly, which pulls this rule towards zero. {effect}</source>
      <translation>{share} 的值与其他值完全重复，这会把该规则拉向零。{effect}</translation>
    </message>
    <message>
      <source>The Sheather-Jones equation has no solution for this data; the normal reference is used instead.</source>
      <translation>Sheather-Jones 方程对此数据无解，已改用正态参考。</translation>
    </message>
    <message>
      <source>Cross-validation found no optimum but one so small that it joins only near twins. The normal reference is used instead. Merge such points, or choose another rule.</source>
      <translation>交叉验证只找到一个极小的最优值，它仅连接几乎重合的成对点。已改用正态参考规则。请合并这类点，或选择其他规则。</translation>
    </message>
    <message>
      <source>Time</source>
      <translation>时间</translation>
    </message>
    <message>
      <source>Group</source>
      <translation>组</translation>
    </message>
    <message>
      <source>Play or stop</source>
      <translation>播放或停止</translation>
    </message>
    <message>
      <source>The cell size</source>
      <translation>像元大小</translation>
    </message>
    <message>
      <source>The template raster fixes the extent and the cell size. Clear the template, or leave those two blank.</source>
      <translation>模板栅格已确定范围和像元大小。请清除模板，或把这两项留空。</translation>
    </message>
    <message>
      <source>These {bands} bands of {columns} × {rows} cells are above the limit of 4 billion cells in all. Use a cell of {fits} or more, a smaller extent, or fewer bands.</source>
      <translation>这 {bands} 个 {columns} × {rows} 像元的波段合计超过了 40 亿个像元的上限。请使用 {fits} 或更大的像元、更小的范围，或减少波段。</translation>
    </message>
    <message>
      <source>This raster would be {columns} × {rows} cells, above the limit of 4 billion cells (10 million a side). Use a cell of {fits} or more, or a smaller extent.</source>
      <translation>此栅格将有 {columns} × {rows} 个像元，超过 40 亿个像元（每边 1000 万个）的上限。请使用不小于 {fits} 的像元，或缩小范围。</translation>
    </message>
    <message>
      <source>The extent {extent} has no area. Give each minimum below its maximum.</source>
      <translation>范围 {extent} 没有面积。各最小值须小于相应的最大值。</translation>
    </message>
    <message>
      <source>The extent lies outside the working CRS. Check the extent and its CRS.</source>
      <translation>范围位于工作坐标系之外。请检查范围及其坐标系。</translation>
    </message>
    <message>
      <source>The raster has {count} bands. The first is used.</source>
      <translation>栅格有 {count} 个波段，将使用第一个。</translation>
    </message>
    <message>
      <source>The raster has no band {band}. Use a number from 1 to {count}, or leave it blank.</source>
      <translation>该栅格没有波段 {band}。请输入 1 到 {count} 的数，或留空。</translation>
    </message>
    <message>
      <source>The raster has no CRS, so its coordinates are taken as metres.</source>
      <translation>栅格没有坐标系，其坐标按米处理。</translation>
    </message>
    <message>
      <source>A {kind} is no raster. Pass a Surface, a DataArray or the path of a raster file.</source>
      <translation>{kind} 不是栅格。请传入 Surface、DataArray 或栅格文件的路径。</translation>
    </message>
    <message>
      <source>The raster is rotated, or its rows do not run from north to south. Warp it first.</source>
      <translation>该栅格有旋转，或其行不是自北向南排列。请先对其重投影。</translation>
    </message>
    <message>
      <source>{path} cannot be read as a raster ({reason}). Check the path, and that the file is whole.</source>
      <translation>无法将 {path} 读取为栅格（{reason}）。请检查路径以及文件是否完整。</translation>
    </message>
    <message>
      <source>Total:</source>
      <translation>总量：</translation>
    </message>
    <message>
      <source>There is no band “{band}”. Use a number below {count}, or one of: {names}.</source>
      <translation>没有波段“{band}”。请使用小于 {count} 的数，或以下之一：{names}。</translation>
    </message>
    <message>
      <source>A stack has tiles in each band. Take one band first, as in stack[0].tiles().</source>
      <translation>波段堆栈的每个波段都有各自的瓦片。请先取一个波段，如 stack[0].tiles()。</translation>
    </message>
    <message>
      <source>The map is {width} km wide. All the bands share its colours.</source>
      <translation>地图宽 {width} 千米。所有波段使用相同的配色。</translation>
    </message>
    <message>
      <source>The raster holds {share} of the total weight.</source>
      <translation>栅格包含总权重的 {share}。</translation>
    </message>
    <message>
      <source>Smaller cells or a smoother kernel would bring that nearer to 100%.</source>
      <translation>更小的像元或更平滑的核可使其更接近 100%。</translation>
    </message>
    <message>
      <source>The values are too large for a raster. Rescale the weights, or choose a smaller unit of area.</source>
      <translation>数值过大，栅格无法存储。请缩放权重，或选择更小的面积单位。</translation>
    </message>
    <message>
      <source>Density of {field} in {layer}</source>
      <translation>{layer} 中 {field} 的密度</translation>
    </message>
    <message>
      <source>The density of {field} over its histogram, in probability per unit of {field}.</source>
      <translation>{field} 的密度及其直方图，单位为每单位 {field} 的概率。</translation>
    </message>
    <message>
      <source>Bandwidth</source>
      <translation>带宽</translation>
    </message>
    <message>
      <source>Range</source>
      <translation>取值范围</translation>
    </message>
    <message>
      <source>Mean</source>
      <translation>平均值</translation>
    </message>
    <message>
      <source>Most likely value</source>
      <translation>最可能的值</translation>
    </message>
    <message>
      <source>Search radius for {layer}</source>
      <translation>{layer} 的搜索半径</translation>
    </message>
    <message>
      <source>Working CRS</source>
      <translation>工作坐标系</translation>
    </message>
    <message>
      <source>Choose by eye</source>
      <translation>目视选择</translation>
    </message>
    <message>
      <source>Too small a radius shows single points, and too large a one merges places that you know to be distinct. Each map has its own colour scale.</source>
      <translation>半径过小会显出单个的点，过大则会把明知不同的地方连成一片。每幅图使用各自的色阶。</translation>
    </message>
    <message>
      <source>Every rule</source>
      <translation>各规则的结果</translation>
    </message>
    <message>
      <source>Note</source>
      <translation>备注</translation>
    </message>
    <message>
      <source>Cross-validation</source>
      <translation>交叉验证</translation>
    </message>
    <message>
      <source>The score against the radius in {unit}. Lower is better.</source>
      <translation>得分随半径（{unit}）的变化，越低越好。</translation>
    </message>
    <message>
      <source>“{name}” must hold one value for each of the {count} features.</source>
      <translation>“{name}”必须为 {count} 个要素各提供一个值。</translation>
    </message>
    <message>
      <source>There are {count} groups, above the limit of {limit} bands. Choose a field with fewer values, or filter the layer.</source>
      <translation>共有 {count} 组，超过了 {limit} 个波段的上限。请选择取值较少的字段，或过滤图层。</translation>
    </message>
    <message>
      <source>Lines must be a sequence of coordinate arrays or of shapely lines.</source>
      <translation>线必须是由坐标数组或 shapely 线组成的序列。</translation>
    </message>
    <message>
      <source>A {kind} is not a line. Pass lines only.</source>
      <translation>{kind} 不是线。请只传入线。</translation>
    </message>
    <message>
      <source>Coordinates must be numbers in an array of shape (n, 2), x before y.</source>
      <translation>坐标必须是形状为 (n, 2) 的数值数组，x 在前，y 在后。</translation>
    </message>
    <message>
      <source>the line has no length</source>
      <translation>线的长度为零</translation>
    </message>
    <message>
      <source>Some lines leave {crs}. Choose another target CRS.</source>
      <translation>部分线超出了 {crs} 的范围。请选择其他目标坐标系。</translation>
    </message>
    <message>
      <source>Invalid polygons repaired: {count}.</source>
      <translation>已修复的无效面：{count} 个。</translation>
    </message>
    <message>
      <source>Polygons that leave the working CRS, and lose the weight of that part: {count}.</source>
      <translation>超出工作坐标系、因而丢失该部分权重的面：{count} 个。</translation>
    </message>
    <message>
      <source>no geometry</source>
      <translation>没有几何图形</translation>
    </message>
    <message>
      <source>a coordinate is not a number</source>
      <translation>坐标不是数字</translation>
    </message>
    <message>
      <source>the weight is missing or not a number</source>
      <translation>权重缺失或不是数字</translation>
    </message>
    <message>
      <source>the radius is missing or not a positive number</source>
      <translation>半径缺失或不是正数</translation>
    </message>
    <message>
      <source>Every weight is 0. Choose another weight field, or none.</source>
      <translation>所有权重均为 0。请选择其他权重字段，或不使用权重。</translation>
    </message>
    <message>
      <source>The largest weight is {weight}, which a raster cannot hold. Rescale the weights.</source>
      <translation>最大权重为 {weight}，栅格无法存储。请缩放权重。</translation>
    </message>
    <message>
      <source>Features: {used} used, {skipped} skipped.</source>
      <translation>要素：使用 {used} 个，跳过 {skipped} 个。</translation>
    </message>
    <message>
      <source>Skipped {count}: {reason}.</source>
      <translation>跳过 {count} 个：{reason}。</translation>
    </message>
    <message>
      <source>The input has no features. Check its filter and its selection.</source>
      <translation>输入中没有要素。请检查其过滤条件和选择集。</translation>
    </message>
    <message>
      <source>None of the {count} features can be used ({reasons}). Correct the input, or choose other fields.</source>
      <translation>{count} 个要素均不可用（{reasons}）。请更正输入，或选择其他字段。</translation>
    </message>
    <message>
      <source>{reason}: {count}</source>
      <translation>{reason}：{count}</translation>
    </message>
    <message>
      <source>the coordinates are outside the CRS</source>
      <translation>坐标超出坐标系的范围</translation>
    </message>
    <message>
      <source>Coordinates such as {x}, {y} look swapped: no latitude is above 90. Run “Swap X and Y coordinates” first.</source>
      <translation>{x}, {y} 等坐标似乎颠倒了：纬度不会超过 90。请先运行“交换 X 和 Y 坐标”。</translation>
    </message>
    <message>
      <source>Coordinates such as {x}, {y} do not exist in {crs}. Assign the CRS that they are in.</source>
      <translation>{x}, {y} 等坐标在 {crs} 中不存在。请指定它们实际所属的坐标系。</translation>
    </message>
    <message>
      <source>marked as absent or not visible</source>
      <translation>标记为未出现或不可见</translation>
    </message>
    <message>
      <source>far from all the others</source>
      <translation>远离其他所有点</translation>
    </message>
    <message>
      <source>{why}, as at {x}, {y} (SUSPECT_ROWS 1 keeps such rows)</source>
      <translation>{why}，例如 {x}, {y}（SUSPECT_ROWS 为 1 时保留这类行）</translation>
    </message>
    <message>
      <source>a placeholder far from all the others</source>
      <translation>远离其他所有点的占位坐标</translation>
    </message>
    <message>
      <source>a sign seems wrong, or x and y swapped</source>
      <translation>正负号似乎有误，或 x 与 y 颠倒</translation>
    </message>
    <message>
      <source>{count} points, such as {x}, {y}, would lie among the others if a sign were changed or x and y swapped. They may be real, and are kept: check them.</source>
      <translation>有 {count} 个点（如 {x}, {y}）若改变正负号或对调 x 与 y，就会落在其他点之间。它们可能是真实的，已予保留：请检查。</translation>
    </message>
    <message>
      <source>The layer mixes kinds of geometry. Keep one kind with “Filter by geometry type”.</source>
      <translation>图层混有多种几何类型。请用“按几何图形类型过滤”只保留一种。</translation>
    </message>
    <message>
      <source>A geometry is not little-endian WKB. Save the data again.</source>
      <translation>有几何不是小端序 WKB。请重新保存数据。</translation>
    </message>
    <message>
      <source>“{name}” does not hold both coordinates. Set both X_FIELD and Y_FIELD.</source>
      <translation>“{name}”并未同时包含两个坐标。请同时设置 X_FIELD 和 Y_FIELD。</translation>
    </message>
    <message>
      <source>The table has more than one pair of coordinates: {pairs}. In “Import points from a table”, set X_FIELD and Y_FIELD.</source>
      <translation>表格中有不止一对坐标：{pairs}。请在“从表格导入点”中设置 X_FIELD 和 Y_FIELD。</translation>
    </message>
    <message>
      <source>{names} ({example})</source>
      <translation>{names}（{example}）</translation>
    </message>
    <message>
      <source>{names} should hold the coordinates, but no row has two numbers there, as with {example}. Correct the table, or set X_FIELD and Y_FIELD in “Import points from a table”.</source>
      <translation>{names} 应存放坐标，但没有一行在其中含有两个数字，例如{example}。请更正表格，或在“从表格导入点”中设置 X_FIELD 和 Y_FIELD。</translation>
    </message>
    <message>
      <source>No coordinates were recognised among the fields {names}, which begin with {example}. In “Import points from a table”, set X_FIELD and Y_FIELD.</source>
      <translation>在字段 {names} 中未识别出坐标，其开头为{example}。请在“从表格导入点”中设置 X_FIELD 和 Y_FIELD。</translation>
    </message>
    <message>
      <source>“{name}” should hold minutes or seconds, but has {example}. Correct or rename it.</source>
      <translation>“{name}”应存放分或秒，却含有{example}。请更正或重命名该列。</translation>
    </message>
    <message>
      <source>“{name}” gives a UTM zone, as {example}, but no datum or hemisphere. In “Import points from a table”, set CRS: on WGS 84, EPSG:326{zone} in the north or EPSG:327{zone} in the south.</source>
      <translation>“{name}”给出了 UTM 带号（如{example}），但没有基准面和半球。请在“从表格导入点”中设置 CRS：WGS 84 下，北半球为 EPSG:326{zone}，南半球为 EPSG:327{zone}。</translation>
    </message>
    <message>
      <source>The rows are in different coordinate systems: “{name}” has {examples}. Split the table by that column, and import each part with its own CRS.</source>
      <translation>各行的坐标系不同：“{name}”含有{examples}。请按该列拆分表格，并分别用各自的坐标系导入。</translation>
    </message>
    <message>
      <source>{path} cannot be read ({reason}). Check the path, and that the file is whole.</source>
      <translation>无法读取 {path}（{reason}）。请检查路径，并确认文件完整。</translation>
    </message>
    <message>
      <source>{name} has a line of more than {limit} bytes, which is the limit. Check that it is a table with one row on each line.</source>
      <translation>{name} 中有一行超过了 {limit} 字节的上限。请检查它是否为每行一条记录的表格。</translation>
    </message>
    <message>
      <source>{name} holds more than {limit} bytes, which is the limit. Convert it to a GeoPackage, or leave out some columns.</source>
      <translation>{name} 超过了 {limit} 字节的上限。请转换为 GeoPackage，或去掉一些列。</translation>
    </message>
    <message>
      <source>tab</source>
      <translation>制表符</translation>
    </message>
    <message>
      <source>semicolon</source>
      <translation>分号</translation>
    </message>
    <message>
      <source>comma</source>
      <translation>逗号</translation>
    </message>
    <message>
      <source>bar</source>
      <translation>竖线</translation>
    </message>
    <message>
      <source>space</source>
      <translation>空格</translation>
    </message>
    <message>
      <source>“{encoding}” is not a known encoding. Use a name such as UTF-8, GBK or cp1252, or leave ENCODING blank.</source>
      <translation>“{encoding}”不是已知的编码。请使用 UTF-8、GBK 或 cp1252 等名称，或把 ENCODING 留空。</translation>
    </message>
    <message>
      <source>{name} is not valid {encoding}. Set ENCODING to the one it was saved in, or save it again as UTF-8.</source>
      <translation>{name} 不是有效的 {encoding} 文本。请把 ENCODING 设为保存时所用的编码，或将其另存为 UTF-8。</translation>
    </message>
    <message>
      <source>{name} is not a text table, or is damaged: it has a NUL byte in row {row}. Save it again as CSV or XLSX.</source>
      <translation>{name} 不是文本表格，或已损坏：第 {row} 行含有 NUL 字节。请重新保存为 CSV 或 XLSX。</translation>
    </message>
    <message>
      <source>In “{field}”, “{value}” could have a decimal comma or a thousands separator. Convert the field to numbers first.</source>
      <translation>“{field}”中的“{value}”所含的逗号既可能是小数点也可能是千位分隔符。请先把该字段转换为数值。</translation>
    </message>
    <message>
      <source>The table is empty. Choose a file with a header and rows.</source>
      <translation>表格为空。请选择带有表头和数据行的文件。</translation>
    </message>
    <message>
      <source>The numbers are taken as WGS 84 degrees. If they are not, set CRS in “Import points from a table”.</source>
      <translation>这些数值按 WGS 84 经纬度处理。若不是，请在“从表格导入点”中设置 CRS。</translation>
    </message>
    <message>
      <source>Coordinates: {fields}, in {crs}.</source>
      <translation>坐标：{fields}，坐标系 {crs}。</translation>
    </message>
    <message>
      <source>{example} is the total of the rows above, and no place.</source>
      <translation>{example}是以上各行的合计，不是地点。</translation>
    </message>
    <message>
      <source>Rows that lack a cell and lie far from the others: {count}, such as {example}. Their coordinates cannot be trusted. Give every row all its cells.</source>
      <translation>有 {count} 行缺少单元格且远离其他各行（如{example}），其坐标不可信。请补全每一行的单元格。</translation>
    </message>
    <message>
      <source>Most rows have more cells than the header, as row {row} has. If commas are both separators and decimal marks, save the table with semicolons or quotes.</source>
      <translation>大多数行的单元格多于表头，如第 {row} 行。若逗号既是分隔符又是小数点，请改用分号或引号保存表格。</translation>
    </message>
    <message>
      <source>Rows with more cells than the header: {count}, such as row {row}. Their coordinates cannot be trusted. Put quotes around cells that hold the separator.</source>
      <translation>有 {count} 行的单元格多于表头（如第 {row} 行），其坐标不可信。请给含分隔符的单元格加上引号。</translation>
    </message>
    <message>
      <source>The rows name different SRIDs. Split the table by SRID.</source>
      <translation>各行的 SRID 不一致。请按 SRID 拆分表格。</translation>
    </message>
    <message>
      <source>“{name}” holds both coordinates, as {example}, and either could be the latitude. In “Import points from a table”, name it as X_FIELD if the longitude comes first, or as Y_FIELD if the latitude does.</source>
      <translation>“{name}”同时含有两个坐标（如{example}），且两者都可能是纬度。请在“从表格导入点”中指定该列：经度在前时设为 X_FIELD，纬度在前时设为 Y_FIELD。</translation>
    </message>
    <message>
      <source>The columns {names} look swapped: the latitude holds longitudes, such as {example}. In “Import points from a table”, set X_FIELD and Y_FIELD the other way round.</source>
      <translation>{names} 两列似乎颠倒了：纬度列中是经度，如{example}。请在“从表格导入点”中对调 X_FIELD 和 Y_FIELD。</translation>
    </message>
    <message>
      <source>The numbers in {names}, such as {example}, are not degrees. In “Import points from a table”, set CRS to the projected system that they are in. If they are degrees and minutes run together, convert them to decimal degrees first.</source>
      <translation>{names} 中的数字（如{example}）不是度。请在“从表格导入点”中把 CRS 设为它们所用的投影坐标系。若是度和分连写，请先换算为十进制度。</translation>
    </message>
    <message>
      <source>“{name}” counts westwards or southwards, so it is negative.</source>
      <translation>“{name}”表示西经或南纬，因此取负值。</translation>
    </message>
    <message>
      <source>“{name}” may mean Baidu's BD-09, but is not converted on so weak a hint. If it does, set COORDINATES in “Import points from a table”.</source>
      <translation>“{name}”可能指百度的 BD-09，但依据不足，未作转换。若确实如此，请在“从表格导入点”中设置 COORDINATES。</translation>
    </message>
    <message>
      <source>No point was moved, because {system} is shifted in China only.</source>
      <translation>没有任何点被移动，因为 {system} 仅在中国境内有偏移。</translation>
    </message>
    <message>
      <source>Converted from {system} to WGS 84.</source>
      <translation>已从 {system} 转换为 WGS 84。</translation>
    </message>
    <message>
      <source>COORDINATES says {said}, but the names {names} say otherwise. Change COORDINATES, or choose other fields.</source>
      <translation>COORDINATES 指定为 {said}，但列名 {names} 与之不符。请更改 COORDINATES，或选择其他字段。</translation>
    </message>
    <message>
      <source>{system} coordinates become WGS 84, so CRS cannot be {crs}. Leave it blank.</source>
      <translation>{system} 坐标会转换为 WGS 84，因此 CRS 不能是 {crs}。请将其留空。</translation>
    </message>
    <message>
      <source>Rows in which a quote mark does not pair up: {count}, first row {row}. It is read as text.</source>
      <translation>有 {count} 行的引号不成对，最先出现在第 {row} 行。已按普通文字读取。</translation>
    </message>
    <message>
      <source>{name} holds no table. Choose a CSV file or a workbook.</source>
      <translation>{name} 中没有表格。请选择 CSV 文件或工作簿。</translation>
    </message>
    <message>
      <source>{name} has no sheet or table “{asked}”. Use one of: {names}.</source>
      <translation>{name} 中没有工作表或表格“{asked}”。请使用以下之一：{names}。</translation>
    </message>
    <message>
      <source>Of {file}, only “{used}” is used. There is data in {others} too. To use another part, add |layername= and its name to the path, or merge the parts first.</source>
      <translation>{file} 中只使用了“{used}”，{others} 中也有数据。要使用其他部分，请在路径后加上 |layername= 及其名称，或先合并各部分。</translation>
    </message>
    <message>
      <source>ENCODING is not used, because a workbook states its own.</source>
      <translation>未使用 ENCODING，因为工作簿自带编码信息。</translation>
    </message>
    <message>
      <source>Table: {name}, sheet “{sheet}” of {count}.</source>
      <translation>表格：{name}，{count} 个工作表中的“{sheet}”。</translation>
    </message>
    <message>
      <source>Table: {name}, {encoding}, separated by {separator}.</source>
      <translation>表格：{name}，{encoding}，分隔符为{separator}。</translation>
    </message>
    <message>
      <source>The file does not say its code page, and is read as {encoding}. Coordinates are not affected. If names look wrong, set ENCODING in “Import points from a table”.</source>
      <translation>文件未标明代码页，按 {encoding} 读取。坐标不受影响。若名称显示有误，请在“从表格导入点”中设置 ENCODING。</translation>
    </message>
    <message>
      <source>No sheet can be read from {name}. Save it again as XLSX or CSV. {reason}</source>
      <translation>无法从 {name} 读取任何工作表。请重新保存为 XLSX 或 CSV。{reason}</translation>
    </message>
    <message>
      <source>“{value}” in row {row}</source>
      <translation>第 {row} 行的“{value}”</translation>
    </message>
    <message>
      <source>The table has no header; its fields are field_1, field_2 and so on.</source>
      <translation>表格没有表头，字段依次命名为 field_1、field_2 等。</translation>
    </message>
    <message>
      <source>Title rows above the header: {count}.</source>
      <translation>表头上方的标题行：{count}。</translation>
    </message>
    <message>
      <source>The times are in UTC, and the cycle follows that clock.</source>
      <translation>时间为 UTC，周期按该时钟计算。</translation>
    </message>
    <message>
      <source>Times with no offset from UTC: {count}. They are given that of most others.</source>
      <translation>没有 UTC 偏移的时间：{count} 个。已按其他多数时间的偏移处理。</translation>
    </message>
    <message>
      <source>The first band would be at {start}, after the last at {end}. Check START and END.</source>
      <translation>第一个波段将位于 {start}，晚于最后一个波段 {end}。请检查 START 和 END。</translation>
    </message>
    <message>
      <source>In a cycle, START and END only place the bands. Events of every date count.</source>
      <translation>在周期中，START 和 END 只决定波段的位置。所有日期的事件都计入。</translation>
    </message>
    <message>
      <source>{name} needs a date. Write it like 2024-03-31T18:30.</source>
      <translation>{name} 需要日期。请写成 2024-03-31T18:30 的形式。</translation>
    </message>
    <message>
      <source>The offset of {name} is not used, as the times have none.</source>
      <translation>未使用 {name} 的时区偏移，因为数据中的时间没有偏移。</translation>
    </message>
    <message>
      <source>midnight</source>
      <translation>午夜</translation>
    </message>
    <message>
      <source>the first of a month</source>
      <translation>每月第一天</translation>
    </message>
    <message>
      <source>{count} of the times are at {moment}. If that stands for an unknown time, it makes a false peak in the cycle: filter those rows out.</source>
      <translation>有 {count} 个时间位于{moment}。若这表示时间未知，会在周期中形成虚假的峰值：请过滤掉这些行。</translation>
    </message>
    <message>
      <source>The times have no dates, so they are mapped by time of day.</source>
      <translation>时间不含日期，因此按一天中的时刻成图。</translation>
    </message>
    <message>
      <source>times of day</source>
      <translation>时刻</translation>
    </message>
    <message>
      <source>years</source>
      <translation>年份</translation>
    </message>
    <message>
      <source>dates</source>
      <translation>日期</translation>
    </message>
    <message>
      <source>The times are only {kind}, which do not tell their place in this CYCLE. Choose another cycle, or another field.</source>
      <translation>时间只有{kind}，无法确定其在此 CYCLE 中的位置。请选择其他周期或其他字段。</translation>
    </message>
    <message>
      <source>TIME_FORMAT “{format}” is no pattern that can be used. Write it like %d/%m/%Y %H:%M.</source>
      <translation>TIME_FORMAT“{format}”不是可用的模式。请写成 %d/%m/%Y %H:%M 的形式。</translation>
    </message>
    <message>
      <source>The dates are written in two ways, as “{one}” and “{other}”. Rewrite them in one, or set TIME_FORMAT to skip the others.</source>
      <translation>日期有两种写法，如“{one}”和“{other}”。请统一写法，或设置 TIME_FORMAT 以跳过其余的行。</translation>
    </message>
    <message>
      <source>Only a few dates, such as “{example}”, tell the day from the month. If those are mistakes, set TIME_FORMAT to DMY or MDY.</source>
      <translation>只有少数日期（如“{example}”）能区分日和月。若这些是错误，请将 TIME_FORMAT 设为 DMY 或 MDY。</translation>
    </message>
    <message>
      <source>In dates such as “{example}”, the order of day, month and year cannot be told. Set TIME_FORMAT to DMY, MDY or YMD.</source>
      <translation>对于“{example}”这样的日期，无法判断日、月、年的顺序。请将 TIME_FORMAT 设为 DMY、MDY 或 YMD。</translation>
    </message>
    <message>
      <source>Most of the times cannot be read, such as “{example}”. Set TIME_FORMAT to their pattern, such as %d/%m/%Y %H:%M, or choose another field.</source>
      <translation>大多数时间无法识别，如“{example}”。请将 TIME_FORMAT 设为其模式（如 %d/%m/%Y %H:%M），或选择其他字段。</translation>
    </message>
    <message>
      <source>{name} is “{value}”, which is no clear time. Write it like 2024-03-31 or 2024-03-31T18:30.</source>
      <translation>{name} 为“{value}”，不是明确的时间。请写成 2024-03-31 或 2024-03-31T18:30 的形式。</translation>
    </message>
    <message>
      <source>TIME_FORMAT “{format}” is for numbers, and the field holds other text.</source>
      <translation>TIME_FORMAT“{format}”适用于数字，而该字段是其他文本。</translation>
    </message>
    <message>
      <source>The times are numbers such as {example}, which could mean many things. Set TIME_FORMAT to years, hours, excel, unix, unix_ms, or a pattern such as %Y%m or %H%M.</source>
      <translation>时间是 {example} 之类的数字，可能有多种含义。请将 TIME_FORMAT 设为 years、hours、excel、unix、unix_ms，或 %Y%m、%H%M 之类的模式。</translation>
    </message>
    <message>
      <source>Time format: {format}.</source>
      <translation>时间格式：{format}。</translation>
    </message>
    <message>
      <source>This time step makes {count} bands, above the limit of {limit}. Use a step of {fits} or more, or a shorter period.</source>
      <translation>此时间步长会产生 {count} 个波段，超过了 {limit} 个的上限。请使用 {fits} 或更长的步长，或缩短时段。</translation>
    </message>
    <message>
      <source>1 day</source>
      <translation>1 天</translation>
    </message>
    <message>
      <source>1 hour</source>
      <translation>1 小时</translation>
    </message>
    <message>
      <source>1 minute</source>
      <translation>1 分钟</translation>
    </message>
    <message>
      <source>1 week</source>
      <translation>1 周</translation>
    </message>
    <message>
      <source>1 year</source>
      <translation>1 年</translation>
    </message>
    <message>
      <source>{count} days</source>
      <translation>{count} 天</translation>
    </message>
    <message>
      <source>{count} hours</source>
      <translation>{count} 小时</translation>
    </message>
    <message>
      <source>{count} minutes</source>
      <translation>{count} 分钟</translation>
    </message>
    <message>
      <source>{count} weeks</source>
      <translation>{count} 周</translation>
    </message>
    <message>
      <source>{count} years</source>
      <translation>{count} 年</translation>
    </message>
    <message>
      <source>Heatmap preview</source>
      <translation>热力图预览</translation>
    </message>
    <message>
      <source>In metres. It changes with the kernel, so that the map stays as smooth.</source>
      <translation>以米计。它随核函数而变化，使地图的平滑程度保持不变。</translation>
    </message>
    <message>
      <source>Automatic radius</source>
      <translation>自动半径</translation>
    </message>
    <message>
      <source>Open in Point density…</source>
      <translation>在点核密度中打开…</translation>
    </message>
    <message>
      <source>Add a layer of points to the project.</source>
      <translation>请向工程中添加点图层。</translation>
    </message>
    <message>
      <source>Reading…</source>
      <translation>正在读取…</translation>
    </message>
    <message>
      <source>Selected points: {count}.</source>
      <translation>所选点数：{count}。</translation>
    </message>
    <message>
      <source>Points: {count}.</source>
      <translation>点数：{count}。</translation>
    </message>
    <message>
      <source>Effective size</source>
      <translation>有效样本量</translation>
    </message>
    <message>
      <source>The radius is too small to see at this scale, so the picture is blurred and its peaks are too low. Zoom in.</source>
      <translation>在此比例尺下半径太小，因此图像被模糊，峰值偏低。请放大。</translation>
    </message>
    <message>
      <source>Enable the Processing plugin first.</source>
      <translation>请先启用 Processing 插件。</translation>
    </message>
    <message>
      <source>Manual</source>
      <translation>手册</translation>
    </message>
  </context>
</TS>
