# Sixteen data sets that the field compares on, and two larger ones, in the format of catalogue.yaml.
#
# Each file is a third party's copy, whose licence is unchecked. The notes credit the people who
# collected and labelled the data. Their names and years were checked against published citations of
# each data set; "unconfirmed" marks a part for which none was found. Who computed a copy's features
# is mostly unknown.

3sources:
  title: 3Sources
  kind: text
  editions:
    - name: suite
      file: 3sources.mat
      url: https://raw.githubusercontent.com/cshaowang/gmc/bceab2fe2c3c9aab0d5bf2dcce2ee255a53560c9/Dataset/3sources.mat
      sha256: 02954038b3f3cb0e443ce09cbde08e9cc378d254beae536287304de000e0bf02
      bytes: 112543
      views: [data]
      labels: "truelabel{1}"
      samples_in: columns
      n_samples: 169
      dims: [3560, 3631, 3068]
      n_classes: 6
      opened: true
      note: "News stories in three outlets. Greene and Cunningham 2009."
bbc:
  title: BBC
  kind: text
  editions:
    - name: suite
      file: bbc.mat
      url: https://raw.githubusercontent.com/cshaowang/gmc/bceab2fe2c3c9aab0d5bf2dcce2ee255a53560c9/Dataset/BBC.mat
      sha256: 330742c260a0d167db08e0ef593bb80ad4876f36a1d3069c516223c596b8a40f
      bytes: 317989
      views: [data]
      labels: "truelabel{1}"
      samples_in: columns
      n_samples: 685
      dims: [4659, 4633, 4665, 4684]
      n_classes: 5
      opened: true
      note: "News articles, cut into four segments. Greene and Cunningham 2006; the segments are of 2009 (unconfirmed)."
ngs:
  title: NGs
  kind: text
  editions:
    - name: suite
      file: ngs.mat
      url: https://raw.githubusercontent.com/cshaowang/gmc/bceab2fe2c3c9aab0d5bf2dcce2ee255a53560c9/Dataset/NGs.mat
      sha256: 9af539d5d9608bebe7d7ed97290571464f7dc51e7ab6a2c8d35d7eb13c3f7f0d
      bytes: 100156
      views: [data]
      labels: "truelabel{1}"
      samples_in: columns
      n_samples: 500
      dims: [2000, 2000, 2000]
      n_classes: 5
      opened: true
      note: "Posts from Lang's 20 Newsgroups, 1995, with the views of Hussain, Bisson and Grimal 2010 (unconfirmed)."
webkb:
  title: WebKB
  kind: web pages
  editions:
    - name: suite
      file: webkb.mat
      url: https://raw.githubusercontent.com/cshaowang/gmc/bceab2fe2c3c9aab0d5bf2dcce2ee255a53560c9/Dataset/WebKB.mat
      sha256: dda84f719e55a0010635df20c009e899f5dd1893682060762efeecb91cfeb36a
      bytes: 24743
      views: [data]
      labels: "truelabel{1}"
      samples_in: columns
      n_samples: 203
      dims: [1703, 230, 230]
      n_classes: 4
      opened: true
      note: "One university's pages, by text and links; many have no link. Craven et al. 1998."
webkb-courses:
  title: WebKB-Courses
  kind: web pages
  editions:
    - name: suite
      file: webkb-courses.mat
      url: https://raw.githubusercontent.com/UeharaSetsuYu/Multi-view-Datasets/03e5a826bd0659e1e5dab71864c81b589fe12f05/WebKB.mat
      sha256: 172ddd8d02c324290506bcc58b44526b82cc4d5c10eeaa2f0617ff8c2e89e2e3
      bytes: 124922
      views: [X]
      labels: "Y"
      samples_in: rows
      n_samples: 1051
      dims: [2949, 334]
      n_classes: 2
      opened: true
      note: "Course pages and others, by their text and that of links to them, which a third lack. Craven et al. 1998; this subset is Blum and Mitchell's, 1998 (unconfirmed)."
citeseer:
  title: CiteSeer
  kind: text and links
  editions:
    - name: suite
      file: citeseer.mat
      url: https://raw.githubusercontent.com/ChuanbinZhang/Multi-view-datasets/03ead31e6538322e4e0701c3c28a01595c1a015d/CiteSeer.mat
      sha256: ca42d050f27aa0ae5d23855e93aa8b3bec4fb73ac6487b56c2ea6042d11cd77b
      bytes: 306468
      views: [X]
      labels: "y"
      samples_in: rows
      n_samples: 3312
      dims: [3312, 3703]
      n_classes: 6
      opened: true
      note: "Papers, by citations and words. Giles, Bollacker and Lawrence 1998; this subset is Lu and Getoor's, 2003 (unconfirmed)."
wikipedia:
  title: Wikipedia
  kind: text and images
  editions:
    - name: suite
      file: wikipedia.mat
      url: https://raw.githubusercontent.com/ChuanbinZhang/Multi-view-datasets/03ead31e6538322e4e0701c3c28a01595c1a015d/Wikipedia.mat
      sha256: 6eed8527704611dff921243d86dbec5621312b8c6636086ae3677508b5d3cb03
      bytes: 1075054
      views: [X]
      labels: "y"
      samples_in: rows
      n_samples: 2866
      dims: [128, 10]
      n_classes: 10
      opened: true
      note: "Articles, by a picture and their topics. Rasiwasia et al. 2010."
cub:
  title: CUB
  kind: text and images
  editions:
    - name: suite
      file: cub.mat
      url: https://raw.githubusercontent.com/UeharaSetsuYu/Multi-view-Datasets/03e5a826bd0659e1e5dab71864c81b589fe12f05/cub_googlenet_doc2vec_c10.mat
      sha256: 3ab7dc9917c520e6931fa3338cb9c6e8b2f6a4050ca8a25c97360e87d7bbfc3a
      bytes: 3182590
      views: [X]
      labels: gt
      samples_in: rows
      n_samples: 600
      dims: [1024, 300]
      n_classes: 10
      opened: true
      note: "Ten kinds of birds, by picture and description. Wah et al. 2011; Reed et al. 2016."
handwritten:
  title: Handwritten
  kind: digits
  same_samples_as: uci-digits
  editions:
    - name: suite
      file: handwritten.mat
      url: https://raw.githubusercontent.com/cshaowang/gmc/bceab2fe2c3c9aab0d5bf2dcce2ee255a53560c9/Dataset/HW.mat
      sha256: 84726719faa19555c4d998b3da6af706b19015ef952fbbb01d6e5260e079f242
      bytes: 3582556
      views: [data]
      labels: "truelabel{1}"
      samples_in: columns
      n_samples: 2000
      dims: [216, 76, 64, 6, 240, 47]
      n_classes: 10
      opened: true
      note: "The samples of UCI-Digits, with all six views. Robert Duin, Multiple Features."
100leaves:
  title: 100leaves
  kind: objects
  editions:
    - name: suite
      file: 100leaves.mat
      url: https://raw.githubusercontent.com/cshaowang/gmc/bceab2fe2c3c9aab0d5bf2dcce2ee255a53560c9/Dataset/100leaves.mat
      sha256: 75dcd8873c074d4a61b05cb495c072712628fdc51f58db06512bc5bcf7831ef7
      bytes: 1078353
      views: [data]
      labels: "truelabel{1}"
      samples_in: columns
      n_samples: 1600
      dims: [64, 64, 64]
      n_classes: 100
      opened: true
      note: "Leaves, by shape, margin and texture. Mallah, Cope and Orwell 2013."
msrc:
  title: MSRC
  kind: objects
  editions:
    - name: suite
      file: msrc.mat
      url: https://raw.githubusercontent.com/ChuanbinZhang/Multi-view-datasets/03ead31e6538322e4e0701c3c28a01595c1a015d/MSRC-v5.mat
      sha256: 3b3adfad0b4e484cef1c1ecd64ec887ddde9f7655ed638e2fee1f047ae2c9ff0
      bytes: 1114703
      views: [X]
      labels: "y"
      samples_in: rows
      n_samples: 210
      dims: [24, 576, 512, 256, 254]
      n_classes: 7
      opened: true
      note: "Seven kinds of objects. Winn, Criminisi and Minka 2005."
landuse21:
  title: LandUse-21
  kind: scenes
  editions:
    - name: suite
      file: landuse21.mat
      url: https://raw.githubusercontent.com/UeharaSetsuYu/Multi-view-Datasets/03e5a826bd0659e1e5dab71864c81b589fe12f05/LandUse_21.mat
      sha256: 6441fc42e84a83729e5a6436f4c1544dcc3fe115558458495b165677a732b67f
      bytes: 1609900
      views: [X]
      labels: "Y"
      samples_in: rows
      n_samples: 2100
      dims: [20, 59, 40]
      n_classes: 21
      opened: true
      note: "Aerial pictures. Yang and Newsam 2010."
orl:
  title: ORL
  kind: faces
  editions:
    - name: suite
      file: orl.mat
      url: https://raw.githubusercontent.com/zskong/Multi-view-data/7e06a445cc6867cf1c6574b0d49e461eceac404a/data/ORL.mat
      sha256: 1ec6bc9c24ab158cf1680a002d33f436ce63e933600350cea80b119e4f8b6525
      bytes: 2186328
      views: [X]
      labels: "Y"
      samples_in: rows
      n_samples: 400
      dims: [512, 59, 864, 254]
      n_classes: 40
      opened: true
      note: "Faces from AT&T Laboratories Cambridge. Samaria and Harter 1994."
pie:
  title: PIE
  kind: faces
  editions:
    - name: suite
      file: pie.mat
      url: https://raw.githubusercontent.com/UeharaSetsuYu/Multi-view-Datasets/03e5a826bd0659e1e5dab71864c81b589fe12f05/PIE_face_10.mat
      sha256: 7b7f5b73b140c9e00d6d9a4ed78e0292b298bd12fbcfb2c96125795c7f8150f8
      bytes: 1678062
      views: [X]
      labels: gt
      samples_in: columns
      n_samples: 680
      dims: [484, 256, 279]
      n_classes: 68
      opened: true
      note: "Ten pictures of each face. Sim, Baker and Bsat 2002."
bdgp:
  title: BDGP
  kind: biology
  editions:
    - name: suite
      file: bdgp.mat
      url: https://raw.githubusercontent.com/xiyu1007/Multi-view-datasets/7a9df6db09f098919ce24457b791df2500fbd320/Datasets/BDGP/BDGP.mat
      sha256: a501b00b0dd805d39c2414d8ea51b1ac68d0b06a5f3705fff4da1f1c5b9a793b
      bytes: 1372063
      views: [data]
      labels: "truelabel{1}"
      samples_in: columns
      n_samples: 2500
      dims: [1000, 500]
      n_classes: 5
      opened: true
      note: "Pictures of fly embryos; many rows are all zeros. Berkeley Drosophila Genome Project; Cai et al. 2012."
prokaryotic:
  title: Prokaryotic
  kind: biology
  editions:
    - name: suite
      file: prokaryotic.mat
      url: https://raw.githubusercontent.com/ChuanbinZhang/Multi-view-datasets/03ead31e6538322e4e0701c3c28a01595c1a015d/Prokaryotic.mat
      sha256: 20471598a8c819fb35e94f102cda4300a3b4f2cd185d3cbe0ea06e0349a7ed7c
      bytes: 3105301
      views: [X]
      labels: "y"
      samples_in: rows
      n_samples: 551
      dims: [393, 3, 438]
      n_classes: 4
      opened: true
      note: "Species, by genes, proteome and text. Brbić et al. 2016."
hdigit:
  title: Hdigit
  kind: digits
  is_large: true
  editions:
    - name: suite
      file: hdigit.mat
      url: https://raw.githubusercontent.com/ZihanFang11/MultiviewOMix_ACMMM2025/b2796f0694b258dfcb3afbbd69698153756ad11c/data/Hdigit.mat
      sha256: e1dbd0f77d3050039be50cb81afc9af991e491acc80de7056e23fde0f9d34ce6
      bytes: 3406932
      views: [X]
      labels: "Y"
      samples_in: rows
      n_samples: 10000
      dims: [784, 256]
      n_classes: 10
      opened: true
      note: "Digits from MNIST (LeCun et al. 1998), each paired with one of its class from USPS (Hull 1994) (all unconfirmed)."
ccv:
  title: CCV
  kind: video
  is_large: true
  editions:
    - name: suite
      file: ccv.mat
      url: https://raw.githubusercontent.com/UeharaSetsuYu/Multi-view-Datasets/03e5a826bd0659e1e5dab71864c81b589fe12f05/CCV.mat
      sha256: 1a18848a34c5d6d6f054c24cfbda7a9936ff1ca5060e2b9cc7022a9a8c6a415a
      bytes: 3114425
      views: [X]
      labels: "Y"
      samples_in: rows
      n_samples: 6773
      dims: [20, 20, 20]
      n_classes: 20
      opened: true
      note: "Columbia Consumer Video: Jiang, Ye, Chang, Ellis and Loui 2011 (unconfirmed)."
