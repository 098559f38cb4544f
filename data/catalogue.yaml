# The editions of each data set, in order of preference.
#
# papers:  the features are known to be the paper's, so `check` gives a verdict.
# is_copy: a third party's copy. It gets verdicts if it has the paper's samples, classes and views.
# opened:  the file has been opened and its shape confirmed; only then is the shape enforced.
# images:  the file holds grey images, from which the intensity, LBP and Gabor views are computed.
# folder:  the edition is this folder of pictures, and `file` is their archive. `pictures_sha256` is the
#          SHA-256 of the pictures' own SHA-256s, in hex, sorted and joined: an archive's bytes may change.
#          Among its `views`, `network=hub:OWNER/NAME` is the view `network` from that model.

bbcsport:
  title: BBC-Sport
  kind: text
  papers_lambda: 0.03
  editions:
    - name: authors
      file: bbcsport_2view.mat
      url: https://raw.githubusercontent.com/sikid/Code-for-ETLMSC/37139d29f475671fd2830ab6a073e27ab8844427/bbcsport_2view.mat
      sha256: b0a09b60a3a81ad430ff49b2dfcc2abbd5c8969b33444cc05ee3f82e2f126fc7
      bytes: 596677
      views: [data]
      labels: truth
      samples_in: rows
      n_samples: 544
      dims: [3183, 3203]
      n_classes: 5
      opened: true
      papers: true
      note: "The ETLMSC authors' file: 544 documents, where the paper says 737 and 773."
uci-digits:
  title: UCI-Digits
  kind: digits
  papers_lambda: 0.007
  editions:
    - name: authors
      file: UCI_3view.mat
      url: https://raw.githubusercontent.com/sikid/Code-for-ETLMSC/37139d29f475671fd2830ab6a073e27ab8844427/UCI_3view.mat
      sha256: cb8be5d70b67ead2003b77c55b57e8c7f8b6284320aa48fca2fb8d9d28885874
      bytes: 1317961
      views: [data]
      labels: truth
      samples_in: rows
      n_samples: 2000
      dims: [240, 76, 6]
      n_classes: 10
      opened: true
      papers: true
      note: "The ETLMSC authors' file."
    - name: bundled
      file: uci-digits.h5
      views: [views/pixels, views/fourier, views/morphology]
      labels: labels
      samples_in: rows
      n_samples: 2000
      dims: [240, 76, 6]
      n_classes: 10
      opened: true
      papers: true
      note: "Ships with etlbench: the authors' rows, to five digits. Robert Duin, Multiple Features, CC BY 4.0."
coil20:
  title: COIL-20
  kind: objects
  papers_lambda: 0.003
  editions:
    - name: authors
      file: COIL20_3VIEWS.mat
      url: https://raw.githubusercontent.com/sikid/Code-for-ETLMSC/37139d29f475671fd2830ab6a073e27ab8844427/COIL20_3VIEWS.mat
      git_blob_sha1: 10719c1ed433641f947e3a9c88c1038fe31f06f6
      views: [X1, X2, X3]
      labels: Y
      samples_in: rows
      n_samples: 1440
      n_classes: 20
      opened: false
      papers: true
      note: "The file that the authors' script loads."
    - name: full
      file: COIL20MV.mat
      url: https://media.githubusercontent.com/media/Qilun-Luo/LogDet-MSC/1fea9f3971eeeb8ae21107f39d2ddc989057ca68/data/COIL20MV.mat
      sha256: dd9cad498d059a580d98da3642cfc5a6e2efa34f6d1c16f4920ce4029fb65e9a
      bytes: 98843395
      views: [X1, X2, X3]
      labels: gt
      samples_in: columns
      n_samples: 1440
      n_classes: 20
      opened: false
      is_copy: true
      note: "A third party's copy, probably of the paper's features, in Git LFS."
    - name: rebuilt
      file: coil20_pixels.mat
      url: https://raw.githubusercontent.com/UeharaSetsuYu/Multi-view-Datasets/03e5a826bd0659e1e5dab71864c81b589fe12f05/COIL20.mat
      sha256: 2a35c105dbb327492b90389e55612bcbf39187bc7c408252239903e4ce7d6958
      bytes: 3022227
      views: [fea]
      labels: gnd
      samples_in: rows
      n_samples: 1440
      dims: [1024]
      n_classes: 20
      opened: true
      images: true
      note: "32 x 32 images; the three views are computed from them."
notting-hill:
  title: Notting-Hill
  kind: faces
  papers_lambda: 0.0008
  editions:
    - name: full
      file: NH.mat
      url: https://media.githubusercontent.com/media/Qilun-Luo/LogDet-MSC/1fea9f3971eeeb8ae21107f39d2ddc989057ca68/data/NH.mat
      sha256: 3925965c707e2686200e6fed7f64118975b3aed772bade05c93ae6a3943a89c1
      bytes: 246713017
      views: [X1, X2, X3]
      labels: gt
      samples_in: columns
      n_samples: 4660
      n_classes: 5
      opened: false
      is_copy: true
      note: "A third party's copy, probably of the paper's features, in Git LFS."
    - name: rebuilt-subset
      file: nottinghill_1494_pixels.mat
      url: https://raw.githubusercontent.com/GuanxingLu/Subspace-Clustering/6b9c9e41fcb66ac5dd52f721e0fc7c6701eb37e6/data/Notting-Hill.mat
      sha256: bdf176c5ec302c4b7fb3fde9c1ae099b5219ab5915d49a9d8413be97f64d3c8c
      bytes: 3982415
      views: [X]
      labels: gnd
      samples_in: columns
      n_samples: 1494
      dims: [3600]
      n_classes: 5
      opened: true
      images: true
      note: "1494 faces of 60 x 60 pixels, not the paper's 4660; the views are computed from them."
scene15:
  title: Scene-15
  kind: scenes
  papers_lambda: 0.003
  editions:
    - name: full
      file: scene15.mat
      url: https://media.githubusercontent.com/media/Qilun-Luo/LogDet-MSC/1fea9f3971eeeb8ae21107f39d2ddc989057ca68/data/scene15.mat
      sha256: 92a905a388925afce9498dd26525fc2ceb0b6b4528251137d33df89453ac8cd5
      bytes: 77716807
      views: [X1, X2, X3]
      labels: gt
      samples_in: columns
      n_samples: 4485
      n_classes: 15
      opened: false
      is_copy: true
      note: "A third party's copy, probably of the paper's features, in Git LFS."
    - name: images
      folder: scene15-images
      file: scene15-images.zip
      url: https://github.com/anthonyhuang19/SceneBoW/archive/8406eb09794b9f07aeafb3650ad58831bb5752d0.zip
      pictures_sha256: c5e8ef64bdb8c3fdc4d9ae61d3fea030f39405ee8bc212cdf36f03632971e51a
      leave_out: [result]
      views: [phow, pri-colbp, centrist]
      n_samples: 4485
      dims: [1800, 1180, 1240]
      n_classes: 15
      opened: true
      note: "Features rebuilt from the pictures of Oliva and Torralba 2001, Fei-Fei and Perona 2005, and Lazebnik, Schmid and Ponce 2006."
    - name: low-dimensional
      file: scene15_20_59_40.mat
      url: https://raw.githubusercontent.com/XLearning-SCU/2021-CVPR-Completer/ad37110046234341dab63b0ed0c862680a69e27a/data/Scene-15.mat
      sha256: ec33b5e1f53eea04ccacc8b7bdfc6091ed490b04214eb41fd83c05a0a173221f
      bytes: 3384483
      views: [X]
      labels: Y
      samples_in: rows
      n_samples: 4485
      dims: [20, 59, 40]
      n_classes: 15
      opened: true
      note: "All the paper's images, but other features."
mitindoor67:
  title: MITIndoor-67
  kind: scenes
  papers_lambda: 0.003
  editions:
    - name: full
      file: MIT.mat
      url: https://media.githubusercontent.com/media/Qilun-Luo/LogDet-MSC/1fea9f3971eeeb8ae21107f39d2ddc989057ca68/data/MIT.mat
      sha256: 183cd36513f261dd828090a83dbb3c03839068731028da08dbcd30d82b5a2429
      bytes: 182107862
      views: [X1, X2, X3, X4]
      labels: gt
      samples_in: columns
      n_samples: 5360
      n_classes: 67
      opened: false
      is_copy: true
      note: "A third party's copy, probably of the paper's features, in Git LFS."
    - name: images
      folder: mitindoor67-images
      file: indoorCVPR_09.tar
      url: http://groups.csail.mit.edu/vision/LabelMe/NewImages/indoorCVPR_09.tar
      approximate_bytes: 2400000000
      sha1: 0b252516e746ba428b96af408d2e8162d9b08ac5
      list_url: https://raw.githubusercontent.com/cdoersch/elementdiscovery/70844ed9d158676a27d4db72ef455276bcf250d4/TrainImages.txt
      list_sha256: 7ec85f88735739d8159061e4bcf6a9765aab8606ab444605b3f8e0641be0260e
      views: [phow, pri-colbp, centrist, "network=hub:timm/resnet50.a1_in1k"]
      n_samples: 5360
      n_classes: 67
      opened: false
      note: "Features rebuilt from the training pictures of Quattoni and Torralba 2009, a download of 2.4 GB. Their list is not sorted; they are put in class order, as the paper's file presumably is."
caltech101:
  title: Caltech-101
  kind: objects
  papers_lambda: 0.003
  editions:
    - name: full
      file: Caltech101.mat
      url: https://media.githubusercontent.com/media/Qilun-Luo/LogDet-MSC/1fea9f3971eeeb8ae21107f39d2ddc989057ca68/data/Caltech101.mat
      sha256: 4de6e83ff84d223eb81eb172e6a9e2aec76010e934849420c148e83ab26962b2
      bytes: 272157490
      views: [X1, X2, X3, X4]
      labels: gt
      samples_in: columns
      n_samples: 8677
      n_classes: 101
      opened: false
      is_copy: true
      note: "A third party's copy, probably of the paper's features, in Git LFS."
    - name: images
      folder: caltech101-images
      file: caltech101-images.zip
      url: https://github.com/Nicordaro/Homework2-Caltech101/archive/25552fcb607963884b4d89a33aba4928466a0ab4.zip
      pictures_sha256: a2cc4ef03d54ec5693dedac804ae26c5522e46d0aa2ffb05efa7de03332aa5c7
      leave_out: [BACKGROUND_Google]
      views: [phow, pri-colbp, centrist, "network=hub:timm/resnet50.a1_in1k"]
      n_samples: 8677
      dims: [1800, 1180, 1240, 2048]
      n_classes: 101
      opened: true
      note: "Features rebuilt from the pictures of Fei-Fei, Fergus and Perona 2004."
